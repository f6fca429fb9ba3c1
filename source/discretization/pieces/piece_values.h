#pragma once

#include "cut/pieces/piece_mesh.h"
#include "mesh/layout.h"

namespace SchwarzMG::internal
{
  // Inside the solver a piece has its modes. A caller has the values at its nodes, on which
  // arithmetic works entry by entry as it does in the whole cells.

  enum class VectorKind
  {
    function,
    load ///< Its product with a function is the same on both sides.
  };

  /// The caller's entries for the own pieces of a field, times a factor.
  std::vector<double> export_pieces(const PieceMesh &pieces, VectorKind kind, const double *modes,
                                    double factor);

  /// The other way round.
  void import_pieces(const PieceMesh &pieces, VectorKind kind, const double *values, double factor,
                     double *modes);

  /// The points of the reference cell that have these coordinates in each direction, as [z][y][x].
  std::vector<Position> cell_nodes(int dim, const std::vector<double> &nodes);

  /// Calls `visit(cell, values [z][y][x])` for each own cut cell, with the value of the piece that
  /// holds each node, or 0.
  void show_pieces(const PieceMesh &pieces, const std::vector<double> &nodes, const double *modes,
                   const std::function<void(const Index3 &, const double *)> &visit);
} // namespace SchwarzMG::internal
