#pragma once

#include "discretization/sampler.h"
#include "discretization/space.h"

namespace SchwarzMG::internal
{
  /// A variable ν on one level, in the solver's units.
  template <typename Number>
  struct Diffusivity
  {
    Field<Number> nodes;

    /// In Layout::faces(): the harmonic mean of both sides. On a Robin wall it is 1.
    std::array<Field<Number>, 3> faces;

    /// The largest ratio between the two sides of a face.
    double largest_jump = 1;

    template <typename Other>
    static Diffusivity copy_of(const Diffusivity<Other> &other)
    {
      Diffusivity result{Field<Number>::copy_of(other.nodes), {}, other.largest_jump};
      for (int d = 0; d < 3; ++d)
        result.faces[d] = Field<Number>::copy_of(other.faces[d]);
      return result;
    }
  };

  /// The own nodes, those on a face moved just inside their cell to see both sides of a jump.
  Coordinates points_inside_cells(const Grid &grid, const Partition &partition, const Rule &rule);

  /// Adds the face values to ν at the nodes.
  Diffusivity<double> make_diffusivity(const Space &space, Field<double> nodes);

  /// ν on a coarser level, as local averages of the fine values.
  Diffusivity<double> coarsen_diffusivity(const Space &fine, const Diffusivity<double> &nu,
                                          const Space &coarse);
} // namespace SchwarzMG::internal
