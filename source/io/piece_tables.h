#pragma once

#include "base/index.h"

#include <vector>

namespace SchwarzMG::internal
{
  /// The datasets of the group "pieces" in solution.h5. Each has one row per piece.
  enum class PieceTable
  {
    corners,      ///< [2][dim], of its cell.
    centre,       ///< [dim], as in its LegendreBox.
    frame,        ///< [dim][dim], likewise.
    coefficients, ///< [mode], of u in that box.
    nodes,        ///< [node][dim]
    values        ///< [node], of u.
  };

  constexpr std::array<const char *, 6> piece_table_names = {
    "pieces/corners",      "pieces/centre", "pieces/frame",
    "pieces/coefficients", "pieces/nodes",  "pieces/values"};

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
    static std::array<std::vector<Index>, 6> shapes(const Index n_pieces, const Index dim,
                                                    const Index n_modes)
    {
      return {{{n_pieces, 2, dim},
               {n_pieces, dim},
               {n_pieces, dim, dim},
               {n_pieces, n_modes},
               {n_pieces, n_modes, dim},
               {n_pieces, n_modes}}};
    }

    std::array<std::vector<double>, 6> entries;
  };
} // namespace SchwarzMG::internal
