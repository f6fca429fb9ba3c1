#pragma once

#include "cut/shapes/polynomial_fit.h"
#include "discretization/domain/bodies.h"

namespace SchwarzMG::internal
{
  /// The level sets of one cell as polynomials, of the least degree that follows them to round-off.
  class CellFits
  {
  public:
    /// The cell is counted on the whole axes, and `nodes` are those of the reference cell.
    CellFits(const Grid &grid, const Index3 &cell, const std::vector<double> &nodes,
             Placing placing);

    /// Adds what is left of a body to the shape. Returns it with that shape's level sets.
    Logic add(const ImplicitShape &body, Logic logic, BodyKind kind, CellShape &shape);

    /// Whether a surface may be visibly misplaced.
    bool is_rough = false;

  private:
    using Fits = std::map<Index, PolynomialFit>; ///< By the number of the level set.

    /// It varies by 1 over the cell, unless it is constant.
    PolynomialFit fit(const Sampler &level_set) const;

    /// The level sets that bound a part of a body so thin that it would be left out.
    std::vector<Index> thin_parts(const ImplicitShape &body, const Logic &logic, BodyKind kind,
                                  const Fits &fits) const;

    /// Throws InvalidInput if the polynomial through a nodal level set loses a thin part of a body,
    /// or a thin gap in it.
    void refuse_hidden_sheets(const ImplicitShape &body, const Logic &logic, BodyKind kind,
                              const Fits &fits) const;

    std::string place() const;

    /// Whether a level set times its `polarity` is negative on a wall, and nowhere else in the cell
    /// but for round-off. Its fit must be at least `least` there.
    bool lines_wall(const Sampler &level_set, const Polynomial &fitted, int polarity,
                    double least) const;

    const Grid &grid;
    const IndexBox box;
    const std::vector<double> &nodes;
    const Placing placing;
    double noise = 0; ///< Of a level set that varies by 1 over the cell.
    double snap;      ///< A surface that is this close to a face is moved onto it.
  };

  } // namespace SchwarzMG::internal
