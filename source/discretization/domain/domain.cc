#include "discretization/domain/domain.h"

#include "base/machine/free_memory.h"
#include "base/strings.h"
#include "base/text.h"

#include <set>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// What follows the name of the shape, and what follows the place.
    std::pair<const char *, const char *> flaw_text(const Flaw::Kind kind)
    {
      switch (kind)
      {
        case Flaw::Kind::rough:
          return {" has a level set that is not smooth on the scale of the mesh",
                  "Its surface may be misplaced there. Use more cells, and write corners with && "
                  "and ||."};
        case Flaw::Kind::flat:
          return {" has a level set without a slope on its surface",
                  "Round-off may misplace the surface there. Use a function that crosses 0 as a "
                  "distance does."};
        case Flaw::Kind::curved:
          return {" has a feature that the mesh misses, a radius of under half a cell,",
                  "u may be far off there. Use more cells."};
        case Flaw::Kind::thin:
          return {" has a feature that the mesh misses, a thin part that ends inside a cell,",
                  "u may be far off around its tip. Use more cells."};
        default:
          return {" has a surface that could not be integrated accurately",
                  "u may be far off there. Use more cells, or move the shape a little."};
      }
    }

    void check_piece_memory(const int dim, const Element &element, const Index n_own_pieces,
                            const Communicator &communicator)
    {
      const double bytes = static_cast<double>(n_own_pieces) * bytes_per_piece(dim, element);
      if (const double lack = communicator.max(bytes - free_bytes(communicator)); lack > 0)
        throw ResourceError(
          text("Too little memory: the cut cells need about ", bytes_text(lack),
               " more per rank than there is. Use a lower Degree, fewer cells or more machines."));
    }

    /// One for each body and kind, which names the first cell of the box that has it. Collective.
    std::vector<std::string> flaw_warnings(const Grid &grid, const Partition &partition,
                                           const Contents &contents, const std::vector<Flaw> &flaws)
    {
      std::vector<Bodies::Entry> bodies = contents.solids->list;
      const Index n_solids = length(bodies);
      bodies.insert(bodies.end(), contents.materials->list.begin(), contents.materials->list.end());
      const std::array<Index, 3> firsts_of_kinds = {0, n_solids, length(bodies)};
      for (const std::string &name : contents.zones->names)
        bodies.push_back({name, std::nullopt});
      constexpr Index n_kinds = static_cast<Index>(Flaw::Kind::leaky) + 1;
      std::set<std::pair<Index, Index>> places;
      for (const Flaw &flaw : flaws)
        if (flaw.body.kind != BodyKind::zone || !contents.zones->names.empty())
          places.emplace(
            (firsts_of_kinds[static_cast<int>(flaw.body.kind)] + flaw.body.number - 1) * n_kinds +
              static_cast<Index>(flaw.kind),
            flatten(partition.on_whole_axes(flaw.cell), grid.n_cells()));
      std::vector<double> counts(bodies.size() * n_kinds), firsts(counts.size(), -HUGE_VAL);
      for (const auto &[entry, cell] : places)
      {
        ++counts[entry];
        firsts[entry] = std::max(firsts[entry], -static_cast<double>(cell));
      }
      partition.communicator().sum(counts.data(), length(counts));
      partition.communicator().max(firsts.data(), length(firsts));

      std::vector<std::string> warnings;
      for (Index entry = 0; entry < length(counts); ++entry)
      {
        if (counts[entry] == 0)
          continue;
        Index3 cell;
        for (Index d = 0, rest = std::lround(-firsts[entry]); d < 3; rest /= grid.n_cells()[d++])
          cell[d] = rest % grid.n_cells()[d];
        const Bodies::Entry &body = bodies[entry / n_kinds];
        const auto [fault, remedy] = flaw_text(static_cast<Flaw::Kind>(entry % n_kinds));
        warnings.push_back(text(
          body.shape_name.value_or(body.name), fault, " in the cell around ",
          point_text(centre_of(grid, cell), grid.dim),
          counts[entry] > 1 ? text(" and in ", counts[entry] - 1, " more") : "", ". ", remedy));
      }
      return warnings;
    }

    /// Those of the solids with the materials in them.
    CellShapes joint_shapes(const Contents &contents)
    {
      const Bodies &solids = *contents.solids, &materials = *contents.materials;
      CellShapes shapes = solids.shapes;
      for (const auto &[cell, shape] : materials.shapes)
        if (*solids.cells[cell] == 0)
          shapes.try_emplace(cell);
      for (auto &[cell, shape] : shapes)
        if (const auto own = materials.shapes.find(cell); own != materials.shapes.end())
          shape.add_materials(own->second);
        else if (materials.has_shapes())
          shape.add_materials(CellShape::uniform(0, *materials.cells[cell]));
      return shapes;
    }

    /// Throws InvalidInput about a shape that neither the sampling nor the pieces have found.
    /// Collective.
    void check_presence(const Bodies &bodies, const PieceMesh &pieces)
    {
      std::vector<double> is_seen = {1};
      for (const Bodies::Entry &entry : bodies.list)
        is_seen.push_back(entry.is_seen || !entry.shape_name || entry.name == domain_name ? 1 : 0);
      if (bodies.kind == BodyKind::solid)
        for (const OuterFace &face : pieces.outer_faces)
          is_seen[face.solid] = 1;
      else
        for (const Piece &piece : pieces.pieces)
          is_seen[piece.material] = 1;
      bodies.partition.communicator().max(is_seen.data(), length(is_seen));
      for (Index b = 0; b < length(bodies.list); ++b)
        if (is_seen[b + 1] == 0)
          throw InvalidInput(text(bodies.list[b].shape_name.value_or(""),
                                  " has no point in the box, so ", bodies.list[b].name,
                                  " would be empty. A level set is negative inside: check the "
                                  "shape against the box, or use more cells."),
                             argument_of(bodies.kind));
    }
  } // namespace

  double bytes_per_piece(const int dim, const Element &element)
  {
    // Measured on a ball: the blocks of the basis, the levels and the smoother, and the rules of
    // the faces.
    constexpr double blocks_per_piece = 3.5, bytes_per_face_point = 400;
    const Index degree = std::min<Index>(element.degree, highest_piece_degree),
                n = n_piece_modes(dim, degree);
    return blocks_per_piece * sizeof(double) * n * Block::padded(n) +
           bytes_per_face_point * std::pow(degree + 4, dim - 1);
  }

  Domain::Domain(const Grid &grid, const Partition &partition, const Element &element,
                 Contents its_contents, const PieceMesh *earlier)
    : contents(std::move(its_contents)),
      solids(partition, grid.dim), materials{{partition, grid.dim}, {false}},
      its_warnings(contents.solids->warnings), its_pieces(carve(grid, partition, element, earlier)),
      its_regions(grid, partition, solids, has_solids(), pieces())
  {
    if (const std::vector<Bodies::Entry> &list = contents.solids->list;
        its_regions.size() == 0 && list[0].name == domain_name)
      throw InvalidInput(text(list[0].shape_name.value_or(""), " has no point in the box",
                              list.size() > 1 ? " outside the solids" : "",
                              ", so nothing is left to solve on. Check it against the corners."));
    if (its_regions.size() == 0)
      throw InvalidInput(
        contents.solids->has_shapes()
          ? "The solids fill the whole box, so nothing is left to solve on. A solid "
            "is where its shape holds, and where a level set is negative."
          : "The solids fill the whole box, so no cell is left to solve on. A solid "
            "is where its formula is not 0.",
        Argument::solids);
  }

  std::shared_ptr<const PieceMesh> Domain::carve(const Grid &grid, const Partition &partition,
                                                 const Element &element, const PieceMesh *earlier)
  {
    if (!contents.solids->list.empty())
    {
      for_each_index(solids.n_cells(),
                     [&](const Index3 &cell) { *solids[cell] = *contents.solids->cells[cell]; });
      solids.update_ghosts();
    }
    return contents.has_shapes()
             ? cut_cells(grid, partition, element, earlier)
             : std::make_shared<const PieceMesh>(grid, partition, static_cast<int>(element.degree));
  }

  std::shared_ptr<const PieceMesh> Domain::cut_cells(const Grid &grid, const Partition &partition,
                                                     const Element &element,
                                                     const PieceMesh *earlier)
  {
    const Index n_solids = length(contents.solids->list);

    for (const Bodies::Entry &entry : contents.materials->list)
      materials.has_shape.push_back(entry.shape_name.has_value());
    if (contents.materials->has_shapes())
      for_each_index(solids.n_cells(), [&](const Index3 &cell)
                     { *materials.map[cell] = *contents.materials->cells[cell]; });

    const Communicator &communicator = partition.communicator();
    CellShapes shapes;
    communicator.collectively([&] { shapes = joint_shapes(contents); });
    const Index n_of_bodies = length(shapes);
    contents.zones->add_seams(grid, *contents.solids, *contents.materials, shapes);
    check_piece_memory(grid.dim, element,
                       2 * length(shapes) - n_of_bodies + length(contents.materials->shapes),
                       communicator);
    auto pieces = std::make_shared<const PieceMesh>(
      grid, partition, static_cast<int>(element.degree), std::move(shapes),
      static_cast<BodyNumber>(n_solids + 1), solids, materials, earlier);

    std::vector<Flaw> flaws = find_flaws(*pieces);
    flaws.insert(flaws.end(), contents.zones->flaws.begin(), contents.zones->flaws.end());
    for (const Bodies *bodies : {contents.solids.get(), contents.materials.get()})
    {
      check_presence(*bodies, *pieces);
      flaws.insert(flaws.end(), bodies->flaws.begin(), bodies->flaws.end());
    }
    for (std::string &warning : flaw_warnings(grid, partition, contents, flaws))
      its_warnings.push_back(std::move(warning));
    if (!pieces->is_empty() && static_cast<int>(element.degree) > pieces->degree)
      its_warnings.push_back(text("The pieces of cut cells have degree ", pieces->degree,
                                  ", and not the Degree ", element.degree,
                                  " of the whole cells, since round-off would spoil a higher "
                                  "one. For more accuracy near a shape, use more cells."));
    return pieces;
  }

  void Domain::clear_solids(const Layout &layout, Field<double> &field) const
  {
    if (!has_solids())
      return;
    const Index3 &n = layout.nodes_per_cell;
    for_each_index_in_parallel(with(layout.n_nodes, 0, 1), layout.row,
                               [&](const Index3 &node)
                               {
                                 double *row = &field[layout.offset(node)];
                                 const auto clear = [&](const Index begin, const Index end)
                                 {
                                   // A page that is never written takes no memory.
                                   for (Index i = begin * n[0]; i < end * n[0]; ++i)
                                     if (row[i] != 0)
                                       row[i] = 0;
                                 };
                                 Index cleared = 0;
                                 for (const Regions::Run &run :
                                      its_regions.runs(node[1] / n[1], node[2] / n[2]))
                                   clear(std::exchange(cleared, run.cells.end), run.cells.begin);
                                 clear(cleared, layout.n_cells[0]);
                               });
  }
} // namespace SchwarzMG::internal
