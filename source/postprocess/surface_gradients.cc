#include "postprocess/surface_gradients.h"

#include "discretization/pieces/piece_values.h"
#include "discretization/space/basis.h"
#include "discretization/space/cell_interpolation.h"
#include "kernels/simd/vector_operations.h"
#include "solvers/points/singular_part.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// In half widths of its cell. The error of a solve, over less than this, would swamp a slope.
    constexpr double least_thickness = 1e-4;

    /// Of the largest |u|. A change across a thinner piece is above that error if it is this large.
    constexpr double least_change = 1e-7;

    bool is_thin(const Piece &piece)
    {
      const std::array<Position, 3> &frame = piece.basis.legendre_box().frame;
      return std::max({norm(frame[0]), norm(frame[1]), norm(frame[2])}) * least_thickness > 2;
    }

    using Slopes = std::array<std::vector<double>, 3>;

    /// The slopes are those of the smooth part, at the points that `positions()` gives.
    template <typename Positions>
    double largest_in(const NodalField &u, const ElementId &element, const Slopes &slopes,
                      const Positions &positions)
    {
      const std::vector<PointValue> singular =
        u.singular && u.singular->reaches(element)
          ? u.singular->at(element, positions(), SingularPart::AtSource::levelled)
          : std::vector<PointValue>(slopes[0].size());
      double largest = 0;
      for (Index p = 0; p < length(singular); ++p)
      {
        Position gradient = singular[p].gradient;
        for (int d = 0; d < u.mesh->grid.dim; ++d)
          gradient[d] += slopes[d][p];
        largest = std::max(largest, std::hypot(gradient[0], gradient[1], gradient[2]));
      }
      return largest;
    }

    double largest_on_piece(const NodalField &u, const Field<double> &smooth, const Index piece,
                            const SurfaceRule &rule)
    {
      const PieceMesh &mesh = u.mesh->domain.pieces();
      const Index3 &cell = mesh.pieces[piece].cell;
      Slopes slopes;
      for (int d = 0; d < mesh.dim; ++d)
        slopes[d] =
          slopes_on_piece(mesh, piece, &smooth[u.mesh->piece_offset(piece)], d, rule.points);
      return largest_in(u, {cell, piece}, slopes,
                        [&] { return image_of(mesh, cell, rule).points; });
    }

    /// For each piece and ghost that is too thin for its own gradient, and has a neighbour that is
    /// not: the part that it lies on. Else -1. Collective.
    std::vector<double> parts_of_slivers(const NodalField &u)
    {
      const double noise = least_change * u.mesh->communicator().max(largest_magnitude(u.values));
      const Boundary &boundary = u.mesh->boundary;
      const PieceMesh &mesh = u.mesh->domain.pieces();
      std::vector<double> parts(mesh.pieces.size(), -1);
      std::vector<bool> has_neighbor(mesh.pieces.size()); // That is not thin itself.
      for (const InnerFace &face : mesh.inner_faces)
        for (int side = 0; side < 2; ++side)
          if (!is_thin(mesh.pieces[face.pieces[side]]))
            has_neighbor[face.pieces[1 - side]] = true;
      for (Index f = 0; f < length(mesh.outer_faces); ++f)
      {
        const Index piece = mesh.outer_faces[f].piece;
        const std::array<Position, 3> &frame = mesh.pieces[piece].basis.legendre_box().frame;
        const double *modes = &u.values[u.mesh->piece_offset(piece)];
        const auto changes_across = [&](const int d)
        { return norm(frame[d]) * least_thickness > 2 && std::abs(modes[1 + d]) > noise; };
        if (boundary.parts[boundary.piece_parts()[f]].has_shape && is_thin(mesh.pieces[piece]) &&
            (has_neighbor[piece] || mesh.pieces[piece].meets_whole_cell != std::array<bool, 6>{}) &&
            !changes_across(0) && !changes_across(1) && !(mesh.dim == 3 && changes_across(2)))
          parts[piece] = boundary.piece_parts()[f];
      }
      mesh.halo.import(parts.data(), 1);
      return parts;
    }

    /// Where a surface lies on the faces of whole cells.
    double largest_on_sheet(const NodalField &u, const Field<double> &smooth, const Sheet &sheet)
    {
      const std::vector<double> &nodes = u.mesh->nodes;
      std::vector<CellInterpolation> derivatives;
      for (int d = 0; d < u.mesh->grid.dim; ++d)
      {
        std::vector<Matrix> matrices(u.mesh->grid.dim);
        for (int e = 0; e < u.mesh->grid.dim; ++e)
          matrices[e] = lagrange(nodes, e == sheet.d ? std::vector{2. * sheet.side - 1} : nodes,
                                 e == d ? 1 : 0);
        derivatives.emplace_back(matrices);
      }

      double largest = 0;
      for (const Index3 &cell : sheet.cells)
      {
        std::vector<double> values(product(u.mesh->layout.nodes_per_cell));
        read_cell(u.mesh->layout, smooth, cell, values.data());
        Slopes slopes;
        for (int d = 0; d < u.mesh->grid.dim; ++d)
          for (const double slope : derivatives[d](values))
            slopes[d].push_back(2 * slope /
                                u.mesh->grid.width(d, u.mesh->partition.on_whole_axes(cell)[d]));
        const auto positions = [&]
        {
          return nodes_on_face(*u.mesh, cell, 2 * sheet.d + sheet.side,
                               ReferenceCell(u.mesh->element).rule)
            .points;
        };
        largest = std::max(largest, largest_in(u, {cell}, slopes, positions));
      }
      return largest;
    }

    /// A sliver's place is taken by the faces of its neighbours.
    void add_pieces(const NodalField &u, const Field<double> &smooth, std::vector<double> &largest)
    {
      const Boundary &boundary = u.mesh->boundary;
      const PieceMesh &mesh = u.mesh->domain.pieces();
      const std::vector<double> slivers = parts_of_slivers(u);
      const auto add = [&](const double part, const double size)
      { largest[std::lround(part)] = std::max(largest[std::lround(part)], size); };
      for (Index f = 0; f < length(mesh.outer_faces); ++f)
        if (const OuterFace &face = mesh.outer_faces[f]; slivers[face.piece] < 0)
          add(boundary.piece_parts()[f], largest_on_piece(u, smooth, face.piece, face.rule.full()));
      for (const InnerFace &face : mesh.inner_faces)
        for (int side = 0; side < 2; ++side)
          if (const Index piece = face.pieces[side];
              piece < mesh.n_own && slivers[piece] < 0 && slivers[face.pieces[1 - side]] >= 0)
            add(slivers[face.pieces[1 - side]],
                largest_on_piece(u, smooth, piece, face.seen_from(side)));
      for (const auto &[cell, face, piece] : mesh.couplings)
        if (slivers[piece] >= 0)
          add(slivers[piece], largest_on_sheet(u, smooth, {0, face / 2, face % 2, {cell}}));
    }
  } // namespace

  std::vector<std::pair<std::string, double>> largest_surface_gradients(const NodalField &u)
  {
    const Boundary &boundary = u.mesh->boundary;
    const Field<double> rest = u.singular ? u.smooth_part() : Field<double>(),
                        &smooth = u.singular ? rest : u.values;
    std::vector<double> largest(boundary.parts.size());
    for (const Sheet &sheet : boundary.sheets())
      if (boundary.part_of(sheet).has_shape)
        largest[sheet.part] = std::max(largest[sheet.part], largest_on_sheet(u, smooth, sheet));
    if (u.mesh->domain.contents.solids->has_shapes())
      add_pieces(u, smooth, largest);
    u.mesh->communicator().max(largest.data(), length(largest));

    std::vector<std::pair<std::string, double>> result;
    for (Index part = 0; part < length(largest); ++part)
      if (boundary.parts[part].has_shape)
        result.emplace_back(boundary.parts[part].name, largest[part]);
    return result;
  }
} // namespace SchwarzMG::internal
