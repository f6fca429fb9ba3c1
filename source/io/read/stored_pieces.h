#pragma once

#include "cut/pieces/legendre_box.h"
#include "cut/shapes/cell_shape.h"
#include "io/formats/dataset.h"
#include "io/piece_tables.h"

#include <map>

namespace SchwarzMG::internal
{
  /// The polynomials on the pieces of cut cells in a solution.h5.
  class StoredPieces
  {
  public:
    /// Null if the file has none. Throws InvalidInput, as an ArrayFile does, if they are damaged.
    static std::unique_ptr<const StoredPieces> read(const Container &file, int dim);

    StoredPieces(PieceTables tables, int dim, int degree);

    /// In a cut cell, that of the piece that holds the point. In a solid, and if the file lacks the
    /// shapes, that of the piece with the nearest node.
    std::optional<double> value_at(const Position &x) const;

  private:
    /// Those that may hold a point of the cell with this upper corner.
    std::vector<Index> candidates(const Position &upper, const Position &xi) const;

    Position point_in(PieceTable table, Index row) const;

    PieceTables tables;
    int dim, degree;
    std::array<std::map<double, double>, 3> cells; ///< Per axis, the lower edge by the upper one.
    std::multimap<Position, Index> pieces;         ///< By the upper corner of their cell.
    std::map<Position, CellShape> shapes;          ///< Likewise.
  };
} // namespace SchwarzMG::internal
