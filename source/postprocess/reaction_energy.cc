#include "postprocess/reaction_energy.h"

#include "base/text.h"
#include "postprocess/probes.h"
#include "solvers/points/singular_part.h"

namespace SchwarzMG::internal
{
  std::optional<std::string> reaction_energy_obstacle(const NodalField &u)
  {
    // The sum is over all pairs. Up to here it takes less time than the rest of the run.
    constexpr Index most_sources = 50000;
    const std::vector<SingularSource> &sources = u.singular->sources();
    if (length(sources) > most_sources)
      return text("There is no reaction energy for more than ", most_sources, " point sources.");
    for (const SingularSource &source : sources)
      if (source.is_on_surface || source.strength == 0)
        return text("There is no reaction energy, because the point source at ",
                    point_text(source.given.point, u.mesh->grid.dim),
                    source.is_on_surface ? " lies on a surface, where it is infinite."
                                         : " is not resolved.");
    return std::nullopt;
  }

  double reaction_energy(const NodalField &u)
  {
    const Grid &grid = u.mesh->grid;
    const Communicator &communicator = u.mesh->communicator();
    const std::vector<SingularSource> &sources = u.singular->sources();
    std::vector<Position> points;
    std::vector<double> strengths;
    for (const SingularSource &source : sources)
    {
      // A molecule that crosses a periodic wall stays in one piece.
      points.push_back(source.given.point);
      points.back()[0] = grid.is_radial(0) ? source.images[0].centre[0] : points.back()[0];
      strengths.push_back(source.given.strength);
    }
    const std::vector<Probe> probes = probe(u, points);

    const Range own = share(length(sources), communicator.size(), communicator.rank());
    const auto energy_of = [&](const Range part)
    {
      double sum = 0;
      for (Index i = own.begin + part.begin; i < own.begin + part.end; ++i)
        sum += strengths[i] / 2 *
               (probes[i].value -
                sources[i].potential.unscreened().sum_at(points, strengths, points[i]));
      return sum;
    };
    return communicator.sum(
      communicator.agreed([&] { return sum_in_parallel(own.size(), length(sources), energy_of); }));
  }
} // namespace SchwarzMG::internal
