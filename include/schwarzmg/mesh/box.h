#pragma once

#include <schwarzmg/base/declarations.h>

#include <array>
#include <string>
#include <vector>

namespace SchwarzMG
{
  enum class CoordinateSystem
  {
    cartesian,
    /// In 2D: x ≥ 0 is the radius and y the axis. Volumes, integrals and fluxes are those of the
    /// body of revolution. A wall at x = 0 is the axis, and takes no condition.
    axisymmetric
  };

  /// A Cartesian mesh: the tensor product of one partition per axis.
  template <int dim>
  struct Box
  {
    /// The cell boundaries along each axis, in rising order.
    std::array<std::vector<double>, dim> edges;

    /// After parsing, this says why the parameters make no box, or is empty. check() throws it.
    std::string parameter_error = {};

    /// Equal cells between two corners.
    static Box uniform(const std::array<double, dim> &lower_corner,
                       const std::array<double, dim> &upper_corner,
                       const std::array<unsigned int, dim> &n_cells);

    /// Throws InvalidInput unless the edges are finite and rise by more than round-off.
    void check() const;

    /// Declares the program's section Mesh. See Settings::add_parameters().
    void add_parameters(dealii::ParameterHandler &handler);
  };
} // namespace SchwarzMG
