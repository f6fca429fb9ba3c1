#include "discretization/boundary/geometry.h"

#include "base/text.h"
#include "discretization/boundary/shape_sampling.h"
#include "discretization/boundary/wall_types.h"

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Calls `visit(cell in the box, whether the function is not 0)` for each image of the points
    /// `xi`.
    template <typename Visitor>
    void for_each_sample(const Grid &grid, const IndexBox &cells, const Sampler &function,
                         const std::vector<double> &xi, const Visitor &visit)
    {
      const Coordinates points = points_in(grid, cells, xi);
      const Index n = length(xi);
      function.for_each_row(points, n,
                            [&](const double *row, const Index j, const Index k)
                            {
                              for (Index i = 0; i < length(points[0]); ++i)
                                visit(Index3{i / n, j / n, k / n}, row[i] != 0);
                            });
    }
  } // namespace

  bool has_shapes(const std::vector<SolidShape> &solids)
  {
    return std::any_of(solids.begin(), solids.end(),
                       [](const SolidShape &solid) { return solid.shape.has_value(); });
  }

  void Geometry::set_wall(const int wall, const WallType type, const Sampler &robin_coefficient)
  {
    walls[wall] = {PartKind::wall, wall_name(wall), type, robin_coefficient};
  }

  std::vector<BoundaryPart> Geometry::parts() const
  {
    std::vector<BoundaryPart> all(walls.begin(), walls.end());
    for (const PatchShape &patch : patches)
      all.push_back(patch.part);
    for (const SolidShape &solid : solids)
      all.emplace_back(solid.part).has_shape = solid.shape.has_value();
    all.insert(all.end(), marked_parts.begin(), marked_parts.end());
    if (has_shapes(solids))
      all.push_back(
        {PartKind::cut, "The cut cells", WallType::dirichlet, {0., "", 3, Admissible::finite}});
    return all;
  }

  bool Geometry::is_plain() const
  {
    const std::vector<BoundaryPart> all = parts();
    return std::all_of(all.begin(), all.end(), std::mem_fn(&BoundaryPart::is_plain));
  }

  std::array<bool, 3> Geometry::periodic_axes() const
  {
    return {walls[0].type == WallType::periodic, walls[2].type == WallType::periodic,
            walls[4].type == WallType::periodic};
  }

  std::array<Wall, 6> Geometry::plain_walls() const
  {
    std::array<Wall, 6> result;
    std::transform(walls.begin(), walls.end(), result.begin(),
                   [](const BoundaryPart &wall) {
                     return Wall{wall.type, wall.robin_coefficient.constant().value_or(1)};
                   });
    return result;
  }

  void Geometry::check_wall(const int wall) const
  {
    if (walls[wall].type == WallType::periodic && walls[wall ^ 1].type != WallType::periodic)
      throw InvalidInput(text("The wall ", wall_name(wall), " is periodic, but ",
                              wall_name(wall ^ 1), " is not. Make both periodic or neither."),
                         Argument::walls);
  }

  void Geometry::check(const int dim) const
  {
    for (int wall = 0; wall < 2 * dim; ++wall)
      check_wall(wall);
    for (const PatchShape &patch : patches)
    {
      if (patch.wall < 0 || patch.wall >= 2 * dim)
        throw InvalidInput(
          text(patch.part.name, " is on a wall that a box of Dimension ", dim, " does not have."),
          Argument::patches);
      if (walls[patch.wall].type == WallType::periodic)
        throw InvalidInput(text(patch.part.name, " is on the wall ", wall_name(patch.wall),
                                ", which is periodic and so no boundary. Choose another wall, or "
                                "give this one another Type."),
                           Argument::patches);
    }
    for (const BoundaryPart &part : parts())
      for (const WallTypeEntry &entry : wall_types)
        if (part.kind > PartKind::wall && part.type == entry.type && !entry.suits_parts)
          throw InvalidInput(
            text(part.name, " cannot be ", entry.name, ". Use Dirichlet, Neumann or Robin."));
  }

  CellMap select_cells(const Grid &grid, const Partition &partition,
                       const std::vector<CellSelection> &selections, const Argument argument)
  {
    const char *noun = argument == Argument::solids ? "solid" : "material";
    if (constexpr int most = std::numeric_limits<std::uint8_t>::max(); length(selections) > most)
      throw InvalidInput(text("There are ", selections.size(), " ", noun, "s. Use at most ", most,
                              "; one may have many pieces."),
                         argument);
    CellMap map(partition, grid.dim);
    std::vector<double> n_selected;
    partition.communicator().collectively(
      [&]
      {
        for (Index s = 0; s < length(selections); ++s)
          for (const Sampler &where : selections[s].where)
          {
            double &count = n_selected.emplace_back(0);
            for_each_sample(grid, partition.own_cells(), where, {0.},
                            [&](const Index3 &cell, const bool selected)
                            {
                              count += selected ? 1 : 0;
                              *map[cell] = selected ? s + 1 : *map[cell];
                            });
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

  std::vector<CellSelection> selections_of(const std::vector<SolidShape> &solids)
  {
    std::vector<CellSelection> selections;
    selections.reserve(solids.size());
    for (const SolidShape &solid : solids)
      selections.push_back({solid.part.name, solid.where});
    return selections;
  }

  std::vector<bool> solid_cells(const Grid &grid, const IndexBox &cells,
                                const std::vector<SolidShape> &solids)
  {
    std::vector<bool> result(product(size_of(cells)));
    for (const SolidShape &solid : solids)
      for (const Sampler &where : solid.where)
        for_each_sample(grid, cells, where, {0.},
                        [&](const Index3 &cell, const bool selected)
                        {
                          if (selected)
                            result[flatten(cell, size_of(cells))] = true;
                        });
    screen_shapes(grid, cells, solids,
                  [&](const Index3 &cell, Cover) { result[flatten(cell, size_of(cells))] = true; });
    return result;
  }

  SolidMap find_solids(const Grid &grid, const Partition &partition,
                       const std::vector<SolidShape> &solids)
  {
    if (solids.empty())
      return {partition, grid.dim};
    const Communicator &communicator = partition.communicator();
    SolidMap map = select_cells(grid, partition, selections_of(solids), Argument::solids);
    double n_open = 0;
    for_each_index(map.n_cells(), [&](const Index3 &cell) { n_open += *map[cell] == 0 ? 1 : 0; });
    if (communicator.sum(n_open) == 0)
      throw InvalidInput("The solids fill the whole box, so no cell is left to solve on. A solid "
                         "is where its formula is not 0.",
                         Argument::solids);
    map.update_ghosts();
    return map;
  }

  std::vector<std::string> staircase_warnings(const Grid &grid, const Partition &partition,
                                              const std::vector<CellSelection> &selections,
                                              const Argument argument)
  {
    std::vector<std::string> warnings;
    const Index3 n_cells = partition.n_own_cells();
    for (const CellSelection &selection : selections)
      for (const Sampler &where : selection.where)
      {
        if (where.constant() || where.is_nodal())
          continue;
        std::vector<std::uint8_t> seen(product(n_cells));
        try
        {
          for (const std::vector<double> &xi : {std::vector{0.}, std::vector{-0.98, 0.98}})
            for_each_sample(grid, partition.own_cells(), where, xi,
                            [&](const Index3 &cell, const bool inside)
                            { seen[flatten(cell, n_cells)] |= inside ? 1 : 2; });
        }
        catch (const InvalidInput &)
        {
          seen.clear(); // It need only be finite at the centres.
        }
        const double n_cut = partition.communicator().sum(
          static_cast<double>(std::count(seen.begin(), seen.end(), 3)));
        if (n_cut > 0)
          warnings.push_back(
            text(where.name(), " changes inside ", n_cut, " cells, so the surface of ",
                 selection.name, " has become a staircase of whole cells. ",
                 argument == Argument::solids ? "To follow it at full order, give it as a Shape."
                                              : "Put cell faces on it, or use more cells."));
      }
    return warnings;
  }

  Partition balance_open_cells(const Grid &grid, const Partition &partition,
                               const std::vector<SolidShape> &solids)
  {
    // The operator and the vectors pass over solid cells too. Only the smoother leaves them out.
    constexpr double cost_of_solid = 0.4;

    // A ball at degree 4, with its set-up. About every second cell that is in doubt is cut.
    constexpr double cost_of_doubt = 8;

    const SolidMap map = find_solids(grid, partition, solids);
    std::vector<double> costs;
    for_each_index(map.n_cells(), [&](const Index3 &cell)
                   { costs.push_back(*map[cell] == 0 ? 1 : cost_of_solid); });
    partition.communicator().collectively(
      [&]
      {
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
