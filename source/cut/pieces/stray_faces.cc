#include "cut/pieces/stray_faces.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct StrayThresholds
    {
      /// Of the piece's volume. A speck's faces have about the square root of the round-off.
      static constexpr double most_area = 1e-5;

      /// In the piece's box, which runs from -1 to 1 around the points of its rule.
      static constexpr double farthest = 1.2;
    };

    bool is_within_reach(const PieceMesh &mesh, const Index number, const Position &x)
    {
      const Piece &piece = mesh.pieces[number];
      const LegendreBox &box = piece.basis.legendre_box();
      const std::vector<Position> &nodes = piece.basis.nodes();
      const PieceMesh::Cell &cell = *mesh.find(piece.cell);
      const int region = cell.cut.region(number - cell.first_piece);
      return std::all_of(box.frame.begin(), box.frame.begin() + mesh.dim,
                         [&](const Position &axis) {
                           return std::abs(dot(axis, moved(x, -1, box.centre))) <
                                  StrayThresholds::farthest;
                         }) ||
             std::any_of(nodes.begin(), nodes.end(),
                         [&](const Position &node)
                         { return cell.cut.shape().connects(x, node, region); });
    }

    bool is_stray(const PieceMesh &mesh, const Index number, const SurfaceRule &rule)
    {
      return area_of(rule) <
               StrayThresholds::most_area * mesh.pieces[number].basis.plain_volume() &&
             rule.size() > 0 && !is_within_reach(mesh, number, rule.points[rule.size() / 2]);
    }

    /// Returns whether the face is to stay.
    bool mend(const PieceMesh &mesh, InnerFace &face)
    {
      for (int side = 0; side < 2; ++side)
      {
        const SurfaceRule rule = face.seen_from(side);
        if (!is_stray(mesh, face.pieces[side], rule))
          continue;
        const PieceMesh::Cell &cell = *mesh.find(mesh.pieces[face.pieces[side]].cell);
        const Index end = cell.first_piece + cell.cut.n_pieces();
        Index other = cell.first_piece;
        while (other < end && !is_within_reach(mesh, other, rule.points[rule.size() / 2]))
          ++other;
        if (!face.d || other == end)
          return false;
        face.pieces[side] = other;
      }
      return true;
    }
  } // namespace

  void mend_stray_faces(PieceMesh &mesh)
  {
    std::vector<InnerFace> kept;
    for (InnerFace &face : mesh.inner_faces)
      if (area_of(face.rule) > std::ldexp(StrayThresholds::most_area, mesh.dim) || mend(mesh, face))
        kept.push_back(std::move(face));
    mesh.inner_faces = std::move(kept);
    mesh.outer_faces.erase(std::remove_if(mesh.outer_faces.begin(), mesh.outer_faces.end(),
                                          [&](const OuterFace &face)
                                          { return is_stray(mesh, face.piece, face.rule); }),
                           mesh.outer_faces.end());
  }
} // namespace SchwarzMG::internal
