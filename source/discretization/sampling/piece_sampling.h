#pragma once

#include "discretization/brick_mesh.h"

namespace SchwarzMG::internal
{
  // A function is read at the points of a piece themselves, since it may mean nothing in the solid
  // beside them. Nodal values count as their cell's polynomial, unless they bring those of the
  // pieces.

  /// Some points of an own piece.
  struct PiecePoints
  {
    Index piece;
    const std::vector<Position> *points;
  };

  /// The values at all those points, one after the other. `nodes` are those of the reference cell.
  std::vector<double> sample_in_pieces(const PieceMesh &pieces, const std::vector<double> &nodes,
                                       const Sampler &function,
                                       const std::vector<PiecePoints> &places,
                                       Checks checks = Checks::in_domain);

  /// Fills in the entries of one part of the boundary, as [outer face][point].
  void sample_piece_faces(const BrickMesh &mesh, Index part, const Sampler &function,
                          SheetValues &values);

  /// α on all outer faces. A constant has one entry. Collective.
  SheetValues sample_piece_robin(const BrickMesh &mesh);
} // namespace SchwarzMG::internal
