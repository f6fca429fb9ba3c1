#include "discretization/boundary/carving.h"

#include "base/free_memory.h"
#include "base/strings.h"
#include "base/text.h"
#include "discretization/boundary/shape_sampling.h"

#include <limits>
#include <set>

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
                  "One polynomial serves both its sides, so u may be far off there. Use more "
                  "cells, or put a cell face on its end."};
        default:
          return {" has a surface that could not be integrated accurately",
                  "u may be far off there. Use more cells, or move the shape a little."};
      }
    }

    void check_piece_memory(const int dim, const Element &element, const Index n_own_cells,
                            const Communicator &communicator)
    {
      // Measured on a ball: the blocks of the basis, the levels and the smoother, and the rules of
      // the faces.
      constexpr double blocks_per_piece = 11, bytes_per_face_point = 400;
      const Index degree = std::min<Index>(element.degree, highest_piece_degree),
                  n = n_piece_modes(dim, degree);
      const double bytes = n_own_cells * (blocks_per_piece * sizeof(double) * n * Block::padded(n) +
                                          bytes_per_face_point * std::pow(degree + 4, dim - 1));
      if (const double lack = communicator.max(bytes - free_bytes(communicator)); lack > 0)
        throw ResourceError(
          text("Too little memory: the cut cells need about ", bytes_text(lack),
               " more per rank than there is. Use a lower Degree, fewer cells or more machines."));
    }

    /// One for each solid and kind, which names the first cell of the box that has it. Collective.
    std::vector<std::string> flaw_warnings(const Grid &grid, const Partition &partition,
                                           const std::vector<SolidShape> &solids,
                                           const std::vector<Flaw> &flaws)
    {
      constexpr Index n_kinds = static_cast<Index>(Flaw::Kind::leaky) + 1;
      std::set<std::pair<Index, Index>> places;
      for (const Flaw &flaw : flaws)
        places.emplace((flaw.solid - 1) * n_kinds + static_cast<Index>(flaw.kind),
                       flatten(partition.on_whole_axes(flaw.cell), grid.n_cells()));
      std::vector<double> counts(solids.size() * n_kinds), firsts(counts.size(), -HUGE_VAL);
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
        Position centre = {};
        for (Index d = 0, rest = std::lround(-firsts[entry]); d < grid.dim;
             rest /= grid.n_cells()[d++])
          centre[d] = (grid.edges[d][rest % grid.n_cells()[d]] +
                       grid.edges[d][rest % grid.n_cells()[d] + 1]) /
                      2;
        const SolidShape &solid = solids[entry / n_kinds];
        const auto [fault, remedy] = flaw_text(static_cast<Flaw::Kind>(entry % n_kinds));
        warnings.push_back(text(
          solid.shape ? solid.shape->name : solid.part.name, fault, " in the cell around ",
          point_text(centre, grid.dim),
          counts[entry] > 1 ? text(" and in ", counts[entry] - 1, " more") : "", ". ", remedy));
      }
      return warnings;
    }
  } // namespace

  Carving carve_shapes(const Grid &grid, const Partition &partition, const Element &element,
                       const std::vector<SolidShape> &solids, SolidMap &map)
  {
    if (!has_shapes(solids))
      return {};
    if (constexpr int most = std::numeric_limits<std::uint8_t>::max() - 1; length(solids) > most)
      throw InvalidInput(text("There are ", solids.size(), " solids. With shapes, use at most ",
                              most, "; one shape may have many parts."),
                         Argument::solids);

    const Communicator &communicator = partition.communicator();
    SampledShapes sampled;
    communicator.collectively([&]
                              { sampled = sample_shapes(grid, partition, element, solids, map); });
    check_piece_memory(grid.dim, element, length(sampled.shapes), communicator);
    auto pieces = std::make_shared<const PieceMesh>(
      grid, partition, static_cast<int>(element.degree), std::move(sampled.shapes),
      static_cast<std::uint8_t>(solids.size() + 1), map);

    for (const OuterFace &face : pieces->outer_faces)
      if (face.solid > 0)
        sampled.is_seen[face.solid - 1] = 1;
    communicator.max(sampled.is_seen.data(), length(sampled.is_seen));
    for (Index s = 0; s < length(solids); ++s)
      if (const std::optional<ImplicitShape> &shape = solids[s].shape;
          shape && sampled.is_seen[s] == 0)
        throw InvalidInput(text(shape->name, " has no point in the box, so ", solids[s].part.name,
                                " would be empty. A level set is negative inside: check the shape "
                                "against the box, or use more cells."),
                           Argument::solids);

    double n_open = 0;
    for_each_index(map.n_cells(), [&](const Index3 &cell) { n_open += *map[cell] == 0 ? 1 : 0; });
    if (communicator.sum(n_open) == 0 && pieces->n_pieces == 0)
      throw InvalidInput("The solids fill the whole box, so nothing is left to solve on. A solid "
                         "is where its shape holds, and where a level set is negative.",
                         Argument::solids);

    for (const Flaw &flaw : find_flaws(*pieces))
      sampled.flaws.push_back(flaw);
    Carving result{nullptr, flaw_warnings(grid, partition, solids, sampled.flaws)};
    if (pieces->n_pieces == 0)
      return result;
    if (static_cast<int>(element.degree) > pieces->degree)
      result.warnings.push_back(text("The pieces of cut cells have degree ", pieces->degree,
                                     ", and not the Degree ", element.degree,
                                     " of the whole cells, since round-off would spoil a higher "
                                     "one. For more accuracy near a shape, use more cells."));
    result.pieces = std::move(pieces);
    return result;
  }
} // namespace SchwarzMG::internal
