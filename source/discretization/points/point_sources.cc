#include "discretization/points/point_sources.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  void add_point_sources(const Space &space, const Points &sources, Field<double> &b)
  {
    const auto name = [&](const Index p)
    { return "The point source at " + point_text(position_of(sources, p, space.dim), space.dim); };
    for_each_in_parallel(
      sources.n_points, 1,
      [&](const Index p)
      {
        if (const double strength = sources(p, sources.n_columns - 1); !std::isfinite(strength))
          throw InvalidInput(text(name(p), " has the strength ", strength, ". It must be finite."),
                             Argument::points);
      });
    const Placement placement(space.domain(), sources, OnFace::shared);
    if (placement.stray)
      throw InvalidInput(name(*placement.stray) + " is inside a solid. Move it into the domain.",
                         Argument::points);
    for (const auto &part : space.mesh.parts)
      part->deposit(sources, placement, space.units.matrix(), b);
  }
} // namespace SchwarzMG::internal
