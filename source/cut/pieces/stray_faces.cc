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

      const PieceMesh::Cell &cell = *mesh.find(piece.cell);
      const int region = cell.cut.region(number - cell.first_piece);
      return std::all_of(box.frame.begin(), box.frame.begin() + mesh.dim,
                         [&](const Position &axis) {
                           return std::abs(dot(axis, moved(x, -1, box.centre))) <
                                  StrayThresholds::farthest;
                         }) ||
             std::any_of(piece.basis.nodes().begin(), piece.basis.nodes().end(),
                         [&](const Position &node)
                         { return cell.cut.shape().connects(x, node, region); });
    }

    bool is_tiny(const PieceMesh &mesh, const Index number, const FaceRule &rule)
    {
      return rule.size() > 0 &&
             rule.area() < StrayThresholds::most_area * mesh.pieces[number].basis.plain_volume();
    }

    Position middle_of(const SurfaceRule &rule)
    {
      return rule.points[rule.size() / 2];
    }

    /// Returns whether the face is to stay.
    bool mend(const PieceMesh &mesh, InnerFace &face)
    {
      for (int side = 0; side < 2; ++side)
      {
        if (!is_tiny(mesh, face.pieces[side], face.rule))
          continue;
        const Position x = middle_of(face.seen_from(side));
        if (is_within_reach(mesh, face.pieces[side], x))
          continue;
        const PieceMesh::Cell &cell = *mesh.find(mesh.pieces[face.pieces[side]].cell);
        const Index end = cell.first_piece + cell.cut.n_pieces();
        Index other = cell.first_piece;
        while (other < end && !is_within_reach(mesh, other, x))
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
      if (mend(mesh, face))
        kept.push_back(std::move(face));
    mesh.inner_faces = std::move(kept);
    mesh.outer_faces.erase(std::remove_if(mesh.outer_faces.begin(), mesh.outer_faces.end(),
                                          [&](const OuterFace &face)
                                          {
                                            return is_tiny(mesh, face.piece, face.rule) &&
                                                   !is_within_reach(mesh, face.piece,
                                                                    middle_of(face.rule.full()));
                                          }),
                           mesh.outer_faces.end());
  }
} // namespace SchwarzMG::internal
