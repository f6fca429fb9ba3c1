#include "solvers/points/neighborhoods.h"

#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/adapted/std_array.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

BOOST_GEOMETRY_REGISTER_STD_ARRAY_CS(cs::cartesian)

namespace SchwarzMG::internal
{
  namespace
  {
    /// How far a source reaches, in the longest edges of a cell.
    double reach_of(const BrickMesh &mesh, const Index n_sources)
    {
      // At the distance D, a cell of degree P holds G to about (4D + 2)^-(P+1). A few sources can
      // afford to reach further than many: this many values of G take some 0.05 s. No reach is a
      // whole number, since round-off would then decide for a source on a face.
      constexpr double least = 2.1, most = 8.1, n_values = 5e6;
      const double nodes_across =
        std::pow(n_values / static_cast<double>(n_sources), 1. / mesh.grid.dim);
      return std::clamp(nodes_across / (2 * (mesh.element.degree + 1)), least, most);
    }

    /// No pole reaches further along a periodic axis. So three copies are all, wherever the walls
    /// lie.
    constexpr double most_periods = 0.973;

    class PoleFinder
    {
    public:
      PoleFinder(const BrickMesh &mesh, const std::vector<SingularSource> &sources)
        : grid(mesh.grid), sources(sources), reach(reach_of(mesh, length(sources)))
      {
        std::vector<Entry> entries;
        for (const SingularSource &source : sources)
        {
          entries.emplace_back(source.images[0].centre, entries.size());
          for (int d = 0; d < grid.dim; ++d)
            for (int e = 0; e < grid.dim; ++e)
              ratios[d][e] =
                std::max(ratios[d][e], source.potential.stretch[e] / source.potential.stretch[d]);
        }
        tree = Tree(entries);
      }

      /// For a cell that is counted on the whole axes.
      std::vector<Pole> near(const Index3 &cell) const
      {
        std::vector<Pole> poles;
        Index3 n_copies = {1, 1, 1};
        for (int d = 0; d < grid.dim; ++d)
          n_copies[d] = grid.periodic[d] ? 3 : 1;
        for_each_index(n_copies,
                       [&](const Index3 &copy)
                       {
                         Pole pole = {};
                         for (int d = 0; d < grid.dim; ++d)
                           pole.periods[d] = static_cast<std::int8_t>(copy[d] - n_copies[d] / 2);
                         add_copies(cell, pole, poles);
                       });
        std::sort(poles.begin(), poles.end());
        return poles;
      }

    private:
      using Entry = std::pair<Position, std::int32_t>;
      using Tree = boost::geometry::index::rtree<Entry, boost::geometry::index::linear<16>>;

      /// Adds the poles with the periods of `pole`.
      void add_copies(const Index3 &cell, Pole pole, std::vector<Pole> &poles) const
      {
        const Position centre = pole.seen_from_source(grid, centre_of(grid, cell));
        Position widths = {}, radii = {};
        for (int d = 0; d < grid.dim; ++d)
          widths[d] = grid.width(d, cell[d]);
        for (int d = 0; d < grid.dim; ++d)
        {
          for (int e = 0; e < grid.dim; ++e)
            radii[d] = std::max(radii[d], widths[d] / 2 + reach * ratios[d][e] * widths[e]);
          if (centre[d] + radii[d] < grid.edges[d].front() ||
              centre[d] - radii[d] > grid.edges[d].back())
            return;
        }
        std::vector<Entry> found;
        tree.query(boost::geometry::index::intersects(boost::geometry::model::box<Position>(
                     moved(centre, -1, radii), moved(centre, 1, radii))),
                   std::back_inserter(found));
        for (const auto &[point, number] : found)
        {
          const Position &stretch = sources[number].potential.stretch;
          Position gaps = {};
          double size = 0;
          bool is_within_period = true;
          for (int d = 0; d < grid.dim; ++d)
          {
            const double gap = std::max(0., std::abs(point[d] - centre[d]) - widths[d] / 2);
            is_within_period =
              is_within_period && !(grid.periodic[d] && gap > most_periods * grid.extent(d));
            gaps[d] = stretch[d] * gap;
            size = std::max(size, stretch[d] * widths[d]);
          }
          pole.source = number;
          if (is_within_period && norm(gaps) < reach * size)
            poles.push_back(pole);
        }
      }

      const Grid &grid;
      const std::vector<SingularSource> &sources;
      const double reach;
      std::array<Position, 3> ratios = {}; ///< The most that a length along e is worth along d.
      Tree tree;
    };
  } // namespace

  Neighborhoods::Neighborhoods(const BrickMesh &mesh, const std::vector<SingularSource> &sources)
    : mesh(mesh)
  {
    const Grid &grid = mesh.grid;
    const PoleFinder finder(mesh, sources);
    const Index in_z = grid.dim - 2;
    const Index3 &own = mesh.layout.n_cells;
    for_each_index(mesh.partition.is_idle() ? Index3{}
                                            : Index3{own[0] + 2, own[1] + 2, own[2] + 2 * in_z},
                   [&](const Index3 &place)
                   {
                     const Index3 cell = {place[0] - 1, place[1] - 1, place[2] - in_z};
                     Index3 whole = mesh.partition.on_whole_axes(cell);
                     Index3 beyond = {};
                     for (int d = 0; d < grid.dim; ++d)
                     {
                       const Index count = grid.n_cells()[d];
                       beyond[d] = whole[d] < 0 ? -1 : whole[d] / count;
                       if (beyond[d] != 0 && !grid.periodic[d])
                         return;
                       whole[d] = wrap(whole[d], count);
                     }
                     std::vector<Pole> poles = finder.near(whole);
                     for (Pole &pole : poles)
                       for (int d = 0; d < grid.dim; ++d)
                         pole.periods[d] = static_cast<std::int8_t>(pole.periods[d] + beyond[d]);
                     if (!poles.empty())
                       lists.emplace(key_of(cell), std::move(poles));
                   });
    for_each_index(own,
                   [&](const Index3 &cell)
                   {
                     bool has_poles = !of(cell).empty();
                     for (int face = 0; face < 2 * grid.dim && !has_poles; ++face)
                       has_poles =
                         !of(with(cell, face / 2, cell[face / 2] + 2 * (face % 2) - 1)).empty();
                     if (has_poles)
                       own_cells.push_back(cell);
                   });
  }

  Index Neighborhoods::key_of(const Index3 &cell) const
  {
    const Index3 &own = mesh.layout.n_cells;
    return flatten(cell, {own[0] + 2, own[1] + 2, own[2] + 2});
  }

  const std::vector<Pole> &Neighborhoods::of(const Index3 &cell) const
  {
    static const std::vector<Pole> none;
    const auto found = lists.find(key_of(cell));
    return found == lists.end() ? none : found->second;
  }
} // namespace SchwarzMG::internal
