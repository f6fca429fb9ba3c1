#include "discretization/domain/solid_contacts.h"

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
        for (Index surface = 0; surface < shape.n_surfaces() && may_meet(shape, shape); ++surface)
          for (const SurfacePoint &point : shape.surface_rule(surface, grid.dim, rule_degree))
            note(shape.solid_at(point.before), shape.solid_at(point.behind), cell, point.x);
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
        for (auto &[rule, xi, sides] : CellShape::divide_face(
               lower, upper, d, CellShape::FacePart::between_solids, grid.dim, rule_degree))
        {

          xi[d] = 1;
          note(lower.solid_at(sides[0]), upper.solid_at(sides[1]), cell, xi);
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
