#include "discretization/boundary/solid_contacts.h"

#include "cut/pieces/crossings.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Looks through the own cells, and keeps the first contact.
    class ContactSearch
    {
    public:
      /// Collective.
      ContactSearch(const Grid &grid, const Bodies &solids, const std::vector<bool> &counts)
        : grid(grid), partition(solids.partition), counts(counts), cells(partition, grid.dim),
          shapes(solids.shapes)
      {
        for_each_index(cells.n_cells(),
                       [&](const Index3 &cell) { *cells[cell] = *solids.cells[cell]; });
        cells.update_ghosts();
        add_ghost_shapes(partition, shapes);
      }

      void look_at(const Index3 &cell)
      {
        if (const auto own = shapes.find(cell); own != shapes.end())
          look_inside(own->second, cell);
        for (int d = 0; d < grid.dim; ++d)
          if (const Index next = cell[d] + 1; next < cells.n_cells()[d] || partition.neighbor(d, 1))
            look_across(cell, with(cell, d, partition.wraps(d) ? next % cells.n_cells()[d] : next),
                        d);
      }

      void note(const int a, const int b, const Index3 &cell, const Position &xi)
      {
        if (found || a == b || !counts[a] || !counts[b])
          return;
        const Index3 whole = partition.on_whole_axes(cell);
        Position x = centre_of(grid, whole);
        for (int d = 0; d < grid.dim; ++d)
          x[d] += xi[d] * grid.width(d, whole[d]) / 2;
        found = {{std::min(a, b), std::max(a, b)}, x};
      }

      std::optional<SolidContact> found;

    private:
      static constexpr int rule_degree = 1;

      bool may_meet(const CellShape &a, const CellShape &b) const
      {
        for (const CellShape::Part &first : a.solids)
          for (const CellShape::Part &second : b.solids)
            if (first.number != second.number && counts[first.number] && counts[second.number])
              return !found;
        return false;
      }

      void look_inside(const CellShape &shape, const Index3 &cell)
      {
        for (Index which = 0; which < length(shape.level_sets) && may_meet(shape, shape); ++which)
        {
          const SurfaceRule rule = surface_rule(
            shape.level_sets, which, [&](const Signs signs) { return shape.solid_at(signs); },
            axes_of(grid.dim), rule_degree);
          for (Index p = 0; p < rule.size(); ++p)
          {
            const Crossing crossing(shape, which, rule.points[p], rule.areas[p], grid.dim);
            note(shape.solid_at(crossing.start),
                 shape.solid_at(crossing.start ^ crossing.coincident), cell, rule.points[p]);
          }
        }
      }

      CellShape shape_of(const Index3 &cell) const
      {
        const auto entry = shapes.find(cell);
        return entry == shapes.end() ? CellShape::uniform(*cells[cell]) : entry->second;
      }

      void look_across(const Index3 &cell, const Index3 &next, const int d)
      {
        const auto is_plain = [&](const Index3 &one) { return shapes.count(one) == 0; };
        if (is_plain(cell) && is_plain(next))
        {
          Position xi = {};
          xi[d] = 1;
          return note(*cells[cell], *cells[next], cell, xi);
        }
        const CellShape lower = shape_of(cell), upper = shape_of(next);
        if (!may_meet(lower, upper))
          return;
        const FaceTraces traces(lower, upper, d);
        const auto solids_at = [&](const Signs signs)
        {
          return std::pair(lower.solid_at(traces.signs_of(0, signs)),
                           upper.solid_at(traces.signs_of(1, signs)));
        };
        Axes axes = axes_of(grid.dim);
        axes[d] = false;
        const SectorRule rule = volume_rule(
          traces.functions,
          [&](const Signs signs)
          { return most_bodies * solids_at(signs).first + solids_at(signs).second; },
          axes, rule_degree);
        for (const auto &[points, signs] : rule.sectors)
        {
          Position xi = rule.points[points.begin];
          xi[d] = 1;
          note(solids_at(signs).first, solids_at(signs).second, cell, xi);
        }
      }

      const Grid &grid;
      const Partition &partition;
      const std::vector<bool> &counts;
      BodyMap cells;
      CellShapes shapes;
    };
  } // namespace

  std::optional<SolidContact> find_contact(const Grid &grid, const Bodies &solids,
                                           const std::vector<bool> &counts,
                                           const std::vector<bool> &is_hidden)
  {
    ContactSearch search(grid, solids, counts);
    const Communicator &communicator = solids.partition.communicator();
    communicator.collectively(
      [&] {
        for_each_index(solids.cells.n_cells(), [&](const Index3 &cell) { search.look_at(cell); });
      });
    for (int number = 1; number <= length(solids.list); ++number)
      if (const auto &cover = solids.list[number - 1].cover; cover && is_hidden[number])
        search.note(number, cover->number, cover->cell, {});

    std::vector<double> numbers;
    if (const std::optional<SolidContact> &own = search.found)
      numbers = {1. * own->solids[0], 1. * own->solids[1], own->point[0], own->point[1],
                 own->point[2]};
    numbers = communicator.gather(numbers);
    if (numbers.empty())
      return std::nullopt;
    return SolidContact{{static_cast<int>(numbers[0]), static_cast<int>(numbers[1])},
                        {numbers[2], numbers[3], numbers[4]}};
  }
} // namespace SchwarzMG::internal
