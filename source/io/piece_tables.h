#pragma once

#include "base/index.h"

#include <vector>

namespace SchwarzMG::internal
{
  /// The datasets of the group "pieces" in solution.h5. All but the last have a row per piece.
  enum class PieceTable
  {
    corners,      ///< [2][dim], of its cell.
    centre,       ///< [dim], as in its LegendreBox.
    frame,        ///< [dim][dim], likewise.
    coefficients, ///< [mode], of u in that box.
    nodes,        ///< [node][dim]
    values,       ///< [node], of u.

    // An older file lacks these.
    holds,    ///< [node of its cell]: 1 if that lies in it, and else 0.
    material, ///< As in a Piece.
    shapes    ///< The CellShape of each cut cell, in the order of their pieces.
  };

  constexpr std::array<const char *, 9> piece_table_names = {
    "pieces/corners", "pieces/centre", "pieces/frame",    "pieces/coefficients", "pieces/nodes",
    "pieces/values",  "pieces/holds",  "pieces/material", "pieces/shapes"};

  /// The entries of all tables.
  class PieceTables
  {
  public:
    std::vector<double> &operator[](const PieceTable table)
    {
      return entries[static_cast<int>(table)];
    }
    const std::vector<double> &operator[](const PieceTable table) const
    {
      return entries[static_cast<int>(table)];
    }

    /// The extents of each table, the slowest first.
    static std::array<std::vector<Index>, 9> shapes(const Index n_pieces, const Index dim,
                                                    const Index n_modes, const Index nodes_per_cell,
                                                    const Index n_shape_numbers)
    {
      return {{{n_pieces, 2, dim},
               {n_pieces, dim},
               {n_pieces, dim, dim},
               {n_pieces, n_modes},
               {n_pieces, n_modes, dim},
               {n_pieces, n_modes},
               {n_pieces, nodes_per_cell},
               {n_pieces},
               {n_shape_numbers}}};
    }

    std::array<std::vector<double>, 9> entries;
  };
} // namespace SchwarzMG::internal
