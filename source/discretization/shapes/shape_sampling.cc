#include "discretization/shapes/shape_sampling.h"

#include "discretization/shapes/cell_fits.h"
#include "discretization/shapes/periodic_shapes.h"
#include "discretization/shapes/shape_search.h"
#include "discretization/space/basis.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct SamplingThresholds
    {
      /// The lattice has as many steps per cell as this many points allow, within these limits.
      static constexpr double lattice_points = 3e5;
      static constexpr Index least_steps = 2;
      static constexpr Index most_steps = 8;

      /// The middle nodes of degree 3 are far apart: a distance from a sheet between them needs
      /// 0.81.
      static constexpr double nodal_doubt = 0.85;

      /// The signs of all level sets are kept for this many cells at a time.
      static constexpr Index cells_per_slab = 4096;
    };

    /// The signs of all level sets in some layers of cells.
    class Lattice
    {
    public:
      /// Nodal values are read at `nodes`, if there are any.
      Lattice(const Grid &grid, const IndexBox &cells, const std::vector<CellSelection> &selections,
              const std::vector<double> &nodes)
        : grid(grid), cells(cells), size(size_of(cells)), signs(selections.size())
      {
        const auto steps = std::clamp(
          static_cast<Index>(
            std::pow(SamplingThresholds::lattice_points / product(grid.n_cells()), 1. / grid.dim)),
          SamplingThresholds::least_steps, SamplingThresholds::most_steps);
        for (Index s = 0; s < length(selections); ++s)
          if (const std::optional<ImplicitShape> &shape = selections[s].shape)
            for (const Sampler &level_set : shape->level_sets)
              signs[s].push_back(level_set.is_nodal() && !nodes.empty()
                                   ? signs_of(level_set, points_in(grid, cells, nodes, Inset::data),
                                              length(nodes), length(nodes))
                                   : signs_of(level_set, lattice(steps), steps, steps + 1));
      }

      /// What is left of a body's logic in a cell, which is counted from the first.
      Logic logic(const Index body, const ImplicitShape &shape, const Index3 &cell) const
      {
        return shape.logic.given([&, c = flatten(cell, size)](const Index level_set)
                                 { return signs[body][level_set][c]; });
      }

    private:
      Coordinates lattice(const Index steps) const
      {
        std::vector<double> xi(steps);
        for (Index i = 0; i < steps; ++i)
          xi[i] = 2. * i / steps - 1;
        Coordinates points = points_in(grid, cells, xi);
        for (int d = 0; d < grid.dim; ++d)
          points[d].push_back(grid.edges[d][cells[d].end]);
        return points;
      }

      /// A cell has `width` points per direction, from every `step`th on.
      std::vector<Sign> signs_of(const Sampler &level_set, const Coordinates &points,
                                 const Index step, const Index width) const
      {
        const Index3 shape = shape_of(points);
        std::vector<double> values(product(shape));
        level_set.for_each_row(points, 1,
                               [&](const double *row, const Index j, const Index k) {
                                 std::copy_n(row, shape[0], &values[flatten({0, j, k}, shape)]);
                               });

        std::vector<Sign> result;
        std::vector<double> lows, highs;
        for_each_index(
          with(size, 0, 1),
          [&](const Index3 &row)
          {
            lows.assign(shape[0], HUGE_VAL);
            highs.assign(shape[0], -HUGE_VAL);
            for_each_index(
              {1, width, grid.dim == 3 ? width : 1},
              [&](const Index3 &line)
              {
                const double *own =
                  &values[flatten({0, row[1] * step + line[1], row[2] * step + line[2]}, shape)];
                for (Index i = 0; i < shape[0]; ++i)
                {
                  lows[i] = std::min(lows[i], own[i]);
                  highs[i] = std::max(highs[i], own[i]);
                }
              });
            for (Index first = 0; first < size[0] * step; first += step)
            {
              const double low = *std::min_element(&lows[first], &lows[first] + width),
                           high = *std::max_element(&highs[first], &highs[first] + width);
              result.push_back(sign_between(
                low, high, level_set.is_nodal() ? SamplingThresholds::nodal_doubt : usual_doubt));
            }
          });
        return result;
      }

      const Grid &grid;
      const IndexBox cells;
      const Index3 size;
      std::vector<std::vector<std::vector<Sign>>> signs; ///< [body][level set][cell]
    };

    /// A box of cells in slabs, each with a Lattice.
    class Slabs
    {
    public:
      Slabs(const Grid &grid, const IndexBox &cells, const std::vector<CellSelection> &selections,
            const std::vector<double> &nodes)
        : grid(grid), cells(cells), selections(selections), nodes(nodes), last(grid.dim - 1)
      {
        if (product(size_of(cells)) == 0 || !has_shapes(selections))
          return;
        layers =
          ceil_div(SamplingThresholds::cells_per_slab, product(with(size_of(cells), last, 1)));
        count = ceil_div(cells[last].size(), layers);
      }

      Index size() const { return count; }

      /// Calls `visit(slab, lattice, cell in the slab, cell in the box)` for each cell. The threads
      /// share the slabs if the level sets allow it.
      template <typename Visitor>
      void for_each_cell(const Visitor &visit) const
      {
        bool is_concurrent = true;
        for (const CellSelection &selection : selections)
          for (Index i = 0; selection.shape && i < length(selection.shape->level_sets); ++i)
            is_concurrent = is_concurrent && selection.shape->level_sets[i].is_concurrent();
        constexpr Index cost_of_cell = 100;
        run_tasks(count, is_concurrent ? cost_of_cell * SamplingThresholds::cells_per_slab : 0,
                  [&](const Index number)
                  {
                    const Index first = number * layers;
                    IndexBox slab = cells;
                    slab[last] = {cells[last].begin + first,
                                  std::min(cells[last].begin + first + layers, cells[last].end)};
                    const Lattice lattice(grid, slab, selections, nodes);
                    for_each_index(
                      size_of(slab), [&](const Index3 &cell)
                      { visit(number, lattice, cell, with(cell, last, first + cell[last])); });
                  });
      }

    private:
      const Grid &grid;
      const IndexBox cells;
      const std::vector<CellSelection> &selections;
      const std::vector<double> nodes;
      const int last;
      Index layers = 0, count = 0;
    };

    /// Whether a logic holds at a corner, the middle of an edge or a face, or the centre of a cell.
    bool is_ever_true(const Logic &logic, const CellShape &shape)
    {
      bool result = false;
      for_each_index({3, 3, 3},
                     [&](const Index3 &i)
                     {
                       const Signs signs = shape.signs_at({i[0] - 1., i[1] - 1., i[2] - 1.});
                       result = result ||
                                logic.holds([&](const Index f) { return signs[f]; });
                     });
      return result;
    }
  } // namespace

  void screen_shapes(const Grid &grid, const IndexBox &cells,
                     const std::vector<CellSelection> &given,
                     const std::function<void(const Index3 &, Cover)> &visit)
  {
    const std::vector<CellSelection> selections = with_periodic_images(given, grid);
    Slabs(grid, cells, selections, {})
      .for_each_cell(
        [&](Index, const Lattice &lattice, const Index3 &in_slab, const Index3 &cell)
        {
          std::optional<Cover> cover;
          for (Index s = 0; s < length(selections) && cover != Cover::whole; ++s)
            if (const std::optional<ImplicitShape> &shape = selections[s].shape)
              if (const Sign inside = lattice.logic(s, *shape, in_slab).value();
                  inside.value_or(true))
                cover = inside ? Cover::whole : Cover::doubtful;
          if (cover)
            visit(cell, *cover);
        });
  }

  void sample_shapes(const Grid &grid, const Element &element,
                     const std::vector<CellSelection> &given, const Placing placing, Bodies &bodies)
  {
    const std::vector<CellSelection> selections = with_periodic_images(given, grid);
    const std::vector<double> nodes = ReferenceCell(element).rule.points;
    struct Findings
    {
      std::vector<bool> is_seen;
      std::vector<Flaw> flaws = {};
      CellShapes shapes = {};
      std::map<Index, Bodies::Cover> covers = {};
    };
    const Slabs slabs(grid, bodies.partition.own_cells(), selections, nodes);
    std::vector<Findings> findings(slabs.size(), {std::vector<bool>(selections.size())});
    const auto visit =
      [&](const Index slab, const Lattice &lattice, const Index3 &in_slab, const Index3 &cell)
    {
      Findings &found = findings[slab];
      CellShape shape;
      std::vector<CellShape::Part> &parts =
        bodies.kind == BodyKind::solid ? shape.solids : shape.materials;
      bool is_covered = false;
      for (auto s = static_cast<int>(selections.size()) - 1; s >= 0; --s)
      {
        const std::optional<ImplicitShape> &own = selections[s].shape;
        std::vector<bool>::reference is_seen = found.is_seen[s];
        Logic logic = own ? lattice.logic(s, *own, in_slab) : Logic();
        if (*bodies.cells[cell] == s + 1)
          logic = Logic::constant(true);
        if (is_covered || *bodies.cells[cell] == s + 1)
        {
          is_seen = is_seen || logic.value().value_or(true);
          if (is_covered && logic.value().value_or(true))
            found.covers[s] = {parts.back().number, cell};
          logic = Logic::constant(!is_covered);
        }
        else
        {
          if (own && !logic.value())
          {
            CellFits fits(grid, bodies.partition.on_whole_axes(cell), nodes, placing);
            logic = fits.add(*own, std::move(logic), bodies.kind, shape);
            if (fits.is_rough)
              found.flaws.push_back({Flaw::Kind::rough, {bodies.kind, s + 1}, cell});
          }
          is_seen = is_seen || (logic.value().value_or(true) && is_ever_true(logic, shape));
        }
        is_covered = is_covered || logic.value().value_or(false);
        if (logic.value().value_or(true))
          parts.push_back({s + 1, std::move(logic)});
      }
      if (shape.n_surfaces() == 0)
        *bodies.cells[cell] = static_cast<BodyNumber>(parts.empty() ? 0 : parts[0].number);
      else
        found.shapes.emplace(cell, std::move(shape));
    };
    slabs.for_each_cell(visit);
    for (Findings &found : findings)
    {
      for (Index s = 0; s < length(selections); ++s)
        bodies.list[s].is_seen = bodies.list[s].is_seen || found.is_seen[s];
      for (const auto &[body, cover] : found.covers)
        bodies.list[body].cover = cover;
      bodies.flaws.insert(bodies.flaws.end(), found.flaws.begin(), found.flaws.end());
      bodies.shapes.merge(found.shapes);
    }
  }
} // namespace SchwarzMG::internal
