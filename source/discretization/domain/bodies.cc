#include "discretization/domain/bodies.h"

#include "base/text.h"
#include "discretization/shapes/shape_sampling.h"

#include <atomic>
#include <mutex>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Calls `visit(cell in the box, whether the function is not 0)` for each image of the points
    /// `xi`, on all threads.
    template <typename Visitor>
    void for_each_sample(const Grid &grid, const IndexBox &cells, const Sampler &function,
                         const std::vector<double> &xi, const Visitor &visit)
    {
      const Coordinates points = points_in(grid, cells, xi);
      const Index n = length(xi);
      function.for_each_row(
        points, n,
        [&](const double *row, const Index j, const Index k)
        {
          for (Index3 cell = {0, j / n, k / n}; cell[0] < cells[0].size(); ++cell[0])
            for (Index i = 0; i < n; ++i)
              visit(cell, *row++ != 0);
        });
    }

    BodyMap select_cells(const Grid &grid, const Partition &partition,
                         const std::vector<CellSelection> &selections, const Argument argument,
                         std::vector<Bodies::Entry> *entries = nullptr)
    {
      const char *noun = argument == Argument::solids ? "solid" : "material";
      // The cut cells take one more number.
      if (constexpr int most = std::numeric_limits<BodyNumber>::max() - 1;
          length(selections) > most)
        throw InvalidInput(text("There are ", selections.size(), " ", noun, "s. Use at most ", most,
                                "; one may have many parts."),
                           argument);
      BodyMap map(partition, grid.dim);
      if (selections.empty())
        return map;
      std::vector<double> n_selected;
      std::mutex covering;
      partition.communicator().collectively(
        [&]
        {
          for (Index s = 0; s < length(selections); ++s)
            for (const Sampler &where : selections[s].where)
            {
              std::atomic<bool> has_cell = false;
              for_each_sample(grid, partition.own_cells(), where, {0.},
                              [&](const Index3 &cell, const bool selected)
                              {
                                if (selected && !has_cell.load(std::memory_order_relaxed))
                                  has_cell = true;
                                if (const int old = *map[cell];
                                    selected && old > 0 && old != s + 1 && entries != nullptr)
                                {
                                  const std::lock_guard lock(covering);
                                  auto &cover = (*entries)[old - 1].cover;
                                  if (!cover || cell < cover->cell)
                                    cover = {static_cast<int>(s) + 1, cell};
                                }
                                *map[cell] = selected ? s + 1 : *map[cell];
                              });
              n_selected.push_back(has_cell ? 1 : 0);
            }
        });

      partition.communicator().sum(n_selected.data(), length(n_selected));
      auto count = n_selected.begin();
      for (const CellSelection &selection : selections)
        for (const Sampler &where : selection.where)
          if (*count++ == 0)
            throw InvalidInput(text(where.name(), " selects no cell, so ", selection.name,
                                    " would be empty. A cell counts if its centre is inside: check "
                                    "the ",
                                    noun, " against the box, or use more cells."),
                               argument);
      return map;
    }

    std::vector<std::string> staircase_warnings(const Grid &grid, const Partition &partition,
                                                const std::vector<CellSelection> &selections)
    {
      std::vector<std::string> warnings;
      const Index3 n_cells = partition.n_own_cells();
      for (const CellSelection &selection : selections)
        for (const Sampler &where : selection.where)
        {
          if (where.constant() || where.is_nodal())
            continue;
          std::vector<std::atomic<bool>> changes(product(n_cells));
          std::vector<char> at_centres(changes.size());
          try
          {
            for_each_sample(grid, partition.own_cells(), where, {0.},
                            [&](const Index3 &cell, const bool inside)
                            { at_centres[flatten(cell, n_cells)] = inside ? 1 : 0; });
            for_each_sample(grid, partition.own_cells(), where, {-0.98, 0.98},
                            [&](const Index3 &cell, const bool inside)
                            {
                              if (const Index c = flatten(cell, n_cells);
                                  inside != (at_centres[c] != 0))
                                changes[c].store(true, std::memory_order_relaxed);
                            });
          }
          catch (const InvalidInput &)
          {
            changes.clear(); // It need only be finite at the centres.
          }
          const double n_cut = partition.communicator().sum(
            static_cast<double>(std::count(changes.begin(), changes.end(), true)));
          if (n_cut > 0)
            warnings.push_back(text(where.name(), " changes inside ", n_cut,
                                    " cells, so the surface of ", selection.name,
                                    " has become a staircase of whole cells. To follow it at full "
                                    "order, give it as a Shape."));
        }
      return warnings;
    }

    std::vector<Bodies::Entry> entries_of(const std::vector<CellSelection> &selections)
    {
      std::vector<Bodies::Entry> entries;
      entries.reserve(selections.size());
      for (const CellSelection &selection : selections)
        entries.push_back(
          {selection.name, selection.shape ? std::optional(selection.shape->name) : std::nullopt});
      return entries;
    }
  } // namespace

  Bodies::Bodies(const Grid &grid, Partition its_partition, const Element &element,
                 const std::vector<CellSelection> &selections, const BodyKind kind,
                 const Placing placing)
    : partition(std::move(its_partition)), kind(kind), list(entries_of(selections)),
      cells(select_cells(grid, partition, selections, argument_of(kind), &list)),
      warnings(staircase_warnings(grid, partition, selections))
  {
    if (has_shapes())
      partition.communicator().collectively(
        [&] { sample_shapes(grid, element, selections, placing, *this); });
  }

  bool Bodies::has_shapes() const
  {
    return std::any_of(list.begin(), list.end(),
                       [](const Entry &entry) { return entry.shape_name.has_value(); });
  }

  std::vector<bool> solid_cells(const Grid &grid, const IndexBox &cells,
                                const std::vector<SolidShape> &solids)
  {
    std::vector<char> result(product(size_of(cells)));
    for (const SolidShape &solid : solids)
      for (const Sampler &where : solid.where)
        for_each_sample(grid, cells, where, {0.},
                        [&](const Index3 &cell, const bool selected)
                        {
                          if (selected)
                            result[flatten(cell, size_of(cells))] = 1;
                        });
    screen_shapes(grid, cells, selections_of(solids),
                  [&](const Index3 &cell, Cover) { result[flatten(cell, size_of(cells))] = 1; });
    return {result.begin(), result.end()};
  }

  Partition balance_domain_cells(const Grid &grid, const Partition &partition,
                                 const std::vector<CellSelection> &solids,
                                 const std::vector<CellSelection> &materials)
  { // The operator and the vectors pass over solid cells too. Only the smoother leaves them out.
    constexpr double cost_of_solid = 0.4;

    // A ball at degree 4, with its set-up. About every second cell that is in doubt is cut.
    constexpr double cost_of_doubt = 8;

    const BodyMap map = select_cells(grid, partition, solids, Argument::solids);
    std::vector<double> costs;
    for_each_index(map.n_cells(), [&](const Index3 &cell)
                   { costs.push_back(*map[cell] == 0 ? 1 : cost_of_solid); });
    partition.communicator().collectively(
      [&]
      {
        screen_shapes(grid, partition.own_cells(), materials,
                      [&](const Index3 &cell, const Cover cover)
                      {
                        if (*map[cell] == 0 && cover == Cover::doubtful)
                          costs[flatten(cell, map.n_cells())] = 2 * cost_of_doubt;
                      });
        screen_shapes(grid, partition.own_cells(), solids,
                      [&](const Index3 &cell, const Cover cover)
                      {
                        if (*map[cell] == 0)
                          costs[flatten(cell, map.n_cells())] =
                            cover == Cover::whole ? cost_of_solid : cost_of_doubt;
                      });
      });

    Coordinates weights;
    for (int d = 0; d < 3; ++d)
    {
      weights[d].resize(grid.n_cells()[d]);
      for_each_index(
        map.n_cells(), [&](const Index3 &cell)
        { weights[d][partition.cells(d).begin + cell[d]] += costs[flatten(cell, map.n_cells())]; });
      partition.communicator().sum(weights[d].data(), length(weights[d]));
    }
    return {grid, partition.communicator(), partition.balanced(weights)};
  }
} // namespace SchwarzMG::internal
