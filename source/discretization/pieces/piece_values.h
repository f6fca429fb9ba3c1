#pragma once

#include "discretization/parts/field_part.h"

namespace SchwarzMG::internal
{
  // Inside the solver a piece has its modes. A caller has the values at its nodes, on which
  // arithmetic works entry by entry as it does in the whole cells.

  /// Sets the caller's entries for the own pieces from their modes, times a factor. The two arrays
  /// may be the same.
  void export_pieces(const PieceMesh &pieces, VectorKind kind, const double *modes, double factor,
                     double *values);

  /// The other way round.
  void import_pieces(const PieceMesh &pieces, VectorKind kind, const double *values, double factor,
                     double *modes);

  /// The derivative in direction `d` at some points of a piece.
  std::vector<double> slopes_on_piece(const PieceMesh &pieces, Index piece, const double *modes,
                                      int d, const std::vector<Position> &points);

  /// The points of the reference cell that have these coordinates in each direction, as [z][y][x].
  std::vector<Position> cell_nodes(int dim, const std::vector<double> &nodes);

  /// Calls `visit(cell, values [z][y][x])` for each own cut cell, with the value of the piece that
  /// holds each node, or 0.
  void show_pieces(const PieceMesh &pieces, const std::vector<double> &nodes, const double *modes,
                   const std::function<void(const Index3 &, const double *)> &visit);
} // namespace SchwarzMG::internal
