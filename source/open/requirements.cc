#include "open/requirements.h"

#include "base/text.h"
#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/piece_forms.h"
#include "discretization/pieces/piece_matrix.h"

#include <cmath>
#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    struct WallThresholds
    {
      /// The share by which ν and λ may vary along the walls. It lets the tail of a smooth bump
      /// pass.
      static constexpr double variation = 1e-6;

      /// In half widths of a cell, a curved surface touches a wall from this distance on. Its
      /// quadrature points miss the point of contact by less.
      static constexpr double least_clearance = 0.02;
    };

    /// Whether an own cell lies along a wall.
    bool is_along(const Space &space, const Index3 &cell, const int wall)
    {
      const int d = wall / 2;
      return space.partition().on_whole_axes(cell)[d] == wall % 2 * (space.axes[d].n_cells() - 1);
    }

    /// The name of something that touches an open wall on this rank, or "".
    std::string intruder(const Space &space, const int wall)
    {
      const Boundary &boundary = space.boundary();
      const PieceMesh &pieces = space.pieces();
      std::string found;
      const int d = wall / 2;
      for_each_index(with(space.layout.n_cells, d, space.partition().is_idle() ? 0 : 1),
                     [&](const Index3 &place)
                     {
                       const Index3 cell = with(place, d, wall % 2 * (space.layout.n_cells[d] - 1));
                       if (const BodyNumber solid = space.domain().solid_at(cell);
                           is_along(space, cell, wall) && solid > 0 &&
                           boundary.part_of_solid(solid).kind == PartKind::solid)
                         found = boundary.part_of_solid(solid).name;
                     });
      for (const Sheet &sheet : boundary.sheets())
        if (const BoundaryPart &part = boundary.part_of(sheet);
            (part.kind == PartKind::patch || part.kind == PartKind::marked) &&
            2 * sheet.d + sheet.side != (wall ^ 1))
          for (const Index3 &cell : sheet.cells)
            found = is_along(space, cell, wall) && (sheet.d != d || sheet.side == wall % 2)
                      ? part.name
                      : found;

      const auto comes_near =
        [&](const Index piece, const SurfaceRule &rule, const double clearance)
      {
        return piece < pieces.n_own && is_along(space, pieces.pieces[piece].cell, wall) &&
               std::any_of(rule.points.begin(), rule.points.end(),
                           [&](const Position &xi)
                           { return 1 - (wall % 2 * 2 - 1) * xi[d] < clearance; });
      };
      for (Index f = 0; f < length(pieces.outer_faces); ++f)
        if (const BoundaryPart &part = boundary.parts[boundary.piece_parts()[f]];
            part.kind != PartKind::wall &&
            comes_near(pieces.outer_faces[f].piece, pieces.outer_faces[f].rule.full(),
                       part.kind == PartKind::patch ? 1 : WallThresholds::least_clearance))
          found = part.name;

      // The pieces of one cell would share its face on the wall.
      std::map<Index3, Index> n_faces;
      for (Index f = 0; f < length(pieces.outer_faces); ++f)
        if (const OuterFace &face = pieces.outer_faces[f];
            boundary.piece_parts()[f] == wall &&
            (++n_faces[pieces.pieces[face.piece].cell] > 1 ||
             face.rule.area() < (1 - WallThresholds::variation) * std::ldexp(1., space.dim - 1)) &&
            found.empty())
        {
          const int solid = pieces.find(pieces.pieces[face.piece].cell)->cut.main_solid();
          found = solid > 0 ? boundary.part_of_solid(solid).name : "The surface of a material";
        }
      return found;
    }

    /// The extremes of a field in the whole cells and the pieces along the open walls.
    Interval range_along_walls(const Space &space, const Field<double> &field)
    {
      const Boundary &boundary = space.boundary();
      Interval range = {HUGE_VAL, 0};
      const auto add = [&range](const double *values, const Index count)
      {
        const auto [least, largest] = std::minmax_element(values, values + count);
        range = {std::min(range.lower, *least), std::max(range.upper, *largest)};
      };
      std::vector<double> values(product(space.layout.nodes_per_cell));
      for (const Sheet &sheet : boundary.sheets())
        for (Index c = 0; boundary.part_of(sheet).role == WallRole::open && c < length(sheet.cells);
             ++c)
        {
          read_cell(space.layout, field, sheet.cells[c], values.data());
          add(values.data(), length(values));
        }
      for (Index f = 0; f < length(boundary.piece_parts()); ++f)
        if (boundary.parts[boundary.piece_parts()[f]].role == WallRole::open)
          add(&field[space.piece_offset(space.pieces().outer_faces[f].piece)], space.n_modes());
      return {space.communicator().min(range.lower), space.communicator().max(range.upper)};
    }

    /// `floor` is a value against which the variation counts at least.
    double wall_value(const Space &space, const Field<double> &field, const double unit,
                      const double floor, const Argument argument)
    {
      const Interval range = range_along_walls(space, field);
      if (range.upper - range.lower > WallThresholds::variation * std::max(range.upper, floor))
        throw InvalidInput(
          text("The ", argument == Argument::reaction ? "reaction" : "diffusivity", " varies from ",
               unit * range.lower, " to ", unit * range.upper,
               " in the cells along the open walls, but the space beyond them has one value. Move "
               "the walls out to where it is constant, or give them another type."),
          argument);
      return range.upper < WallThresholds::variation * floor ? 0 : (range.lower + range.upper) / 2;
    }
  } // namespace

  void check_open_walls_are_clear(const Space &space)
  {
    space.communicator().collectively(
      [&]
      {
        for (int wall = 0; wall < 2 * space.dim; ++wall)
          if (const std::string name =
                space.boundary().parts[wall].role == WallRole::open ? intruder(space, wall) : "";
              !name.empty())
            throw InvalidInput(text(name, " touches the open wall ", wall_name(wall),
                                    ", beyond which space is empty. Move the wall out by a cell, "
                                    "or make it a mirror plane with the type Neumann."),
                               Argument::walls);
      });
  }

  OuterMedium outer_medium(const LaplaceOperator<double> &matrix)
  {
    OuterMedium medium;
    if (!matrix.coefficients)
      return medium;
    const Space &space = matrix.space;
    const Units &units = space.units;
    for (int d = 0; d < space.dim; ++d)
      medium.nu[d] =
        wall_value(space, *at_nodes(matrix.coefficients->nu[d], space.layout),
                   units.reaction * std::pow(units.length[d], 2), 0, Argument::diffusivity);

    // A λ that reaches far beyond the box changes u by its root.
    if (const SharedField<double> &shape = matrix.coefficients->reaction)
      medium.reaction = wall_value(space, *shape, units.reaction * matrix.reaction(),
                                   WallThresholds::variation * medium.nu[0] /
                                     (matrix.reaction() * std::pow(space.longest_extent(), 2)),
                                   Argument::reaction);
    return medium;
  }

  Holds find_holds(const LaplaceOperator<double> &matrix)
  {
    const Space &space = matrix.space;
    const Boundary &boundary = space.boundary();
    const Regions &regions = space.domain().regions();
    const Index n_regions = regions.size(),
                per_face = product(space.layout.nodes_per_cell) / space.reference.n;
    std::vector<double> sums(3 * n_regions); // Of open faces, of α, and of λ.
    const auto add_face = [&](const Index region, const BoundaryPart &part, const double stiffness)
    {
      if (part.role == WallRole::open)
        sums[region] = 1;
      else if (part.takes_data())
        sums[n_regions + region] += part.type == WallType::dirichlet ? HUGE_VAL : stiffness;
    };
    for (Index s = 0; s < length(boundary.sheets()); ++s)
      for_each_boundary_node(space, matrix.coefficients, s,
                             [&, &sheet = boundary.sheets()[s]](const BoundaryNode &node)
                             {
                               add_face(regions.of(sheet.cells[node.number / per_face]),
                                        boundary.part_of(sheet), node.area * node.stiffness);
                             });
    for (Index f = 0; f < length(boundary.piece_parts()); ++f)
      if (const BoundaryPart &part = boundary.parts[boundary.piece_parts()[f]];
          part.type != WallType::neumann)
        matrix.coefficients->pieces->forms->for_each_point(
          f,
          [&](Index, const OuterPoint &point, const double *, const double *)
          {
            add_face(regions.of_piece(space.pieces().outer_faces[f].piece), part,
                     point.weight * point.stiffness);
          });

    const Field<double> *shape =
      matrix.coefficients ? matrix.coefficients->reaction.get() : nullptr;
    space.domain().for_each_whole_run(
      space.layout,
      [&](const Index offset, const Index3 &first, const Index count, const Index region)
      {
        for (Index i = 0; i < count; ++i)
          sums[2 * n_regions + region] += space.masses[0][first[0] + i] *
                                          space.masses[1][first[1]] * space.masses[2][first[2]] *
                                          (shape == nullptr ? 1 : (*shape)[offset + i]);
      });
    for (Index piece = 0; piece < space.pieces().n_own; ++piece)
      sums[2 * n_regions + regions.of_piece(piece)] +=
        matrix.coefficients->pieces->reaction_mass(piece);
    space.communicator().sum(sums.data(), length(sums));

    Holds holds;
    for (Index region = 0; region < n_regions; ++region)
      if (sums[region] > 0)
        holds = {holds.of_parts + sums[n_regions + region],
                 holds.of_reaction + sums[2 * n_regions + region]};
    return holds;
  }
} // namespace SchwarzMG::internal
