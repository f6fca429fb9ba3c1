#pragma once

#include <array>
#include <vector>

namespace SchwarzMG
{
  /// A Cartesian mesh: the tensor product of one partition per axis.
  template <int dim>
  struct Box
  {
    /// Every cell boundary on each axis, rising.
    std::array<std::vector<double>, dim> edges;

    /// Equal cells between two corners.
    static Box uniform(const std::array<double, dim> &lower_corner,
                       const std::array<double, dim> &upper_corner,
                       const std::array<unsigned int, dim> &n_cells);

    /// Throws InvalidInput unless the edges are finite and rise by more than round-off.
    void check() const;
  };
} // namespace SchwarzMG
