#pragma once

#include "discretization/boundary/geometry.h"
#include "input/syntax/parameters.h"

namespace SchwarzMG::internal
{
  /// The geometry in the formula of a parameter. Every refusal names that parameter.
  class FormulaShapes
  {
  public:
    /// The parameter must outlive this object.
    FormulaShapes(const Parameter &parameter, const Constants &constants, int dim);

    /// As the value of Shape: comparisons, joined by &&, || and !.
    ImplicitShape shape() const;

    /// As that of Where: the points of the box at which it is not 0, or those of one wall.
    ImplicitShape support(const Grid &grid, std::optional<int> wall = std::nullopt) const;

    /// As a coefficient or a datum: adds a zone for each condition in it that changes inside a
    /// cell.
    void add_zones(const Grid &grid, Zone::Scope scope, int wall, std::vector<Zone> &zones) const;

  private:
    Term on_wall(const Grid &grid, std::optional<int> wall) const;

    const Parameter *parameter;
    int dim;
    Term tree;

    /// It leaves out a long formula, since that of many grains would bury a message.
    std::string name;
  };
} // namespace SchwarzMG::internal
