#pragma once

#include "cut/pieces/cut_cell.h"
#include "cut/pieces/piece_basis.h"
#include "cut/pieces/piece_halo.h"
#include "mesh/cell_array.h"
#include "mesh/contacts.h"

#include <map>

namespace SchwarzMG::internal
{
  /// For each own cell and its neighbours: 0 if it is open, or else 1 + the index of its solid.
  using SolidMap = CellArray<std::uint8_t>;

  /// The shapes of the own cells in which a surface may lie.
  using CellShapes = std::map<Index3, CellShape>;

  /// A connected open part of a cut cell. Its coordinates are the cell's, from -1 to 1.
  struct Piece
  {
    Index3 cell; ///< Counted from the brick's first. That of a ghost lies outside.
    PieceBasis basis;

    /// Which of the cell's faces it shares with a whole cell.
    std::array<bool, 6> meets_whole_cell = {};
  };

  /// Where a piece ends at a solid or at a wall. The normal leaves the piece.
  struct OuterFace
  {
    Index piece;
    int solid;               ///< 1 + its index, or 0 for a wall.
    std::optional<int> face; ///< 2 * direction + side, if it lies on a face of the cell.
    SurfaceRule rule;
  };

  /// Where two pieces meet, of which at least one is an own one.
  struct InnerFace
  {
    std::array<Index, 2> pieces; ///< The normal points from the first to the second.
    int d;
    PointRule rule; ///< As in a FaceContact.

    /// The rule in the coordinates of one of the pieces.
    SurfaceRule seen_from(int side) const;
  };

  /// Where an own whole cell has a piece beyond one of its faces.
  struct Coupling
  {
    Index3 cell;
    int face;
    Index piece;
  };

  /**
   * The pieces of one brick, and how they touch. The own ones come first, in the order of their
   * cells in memory, and then the ghosts, which are those across the faces of the brick.
   *
   * An open cell stays whole only if each of its faces has one thing beyond it. Any other is a
   * piece.
   */
  class PieceMesh
  {
  public:
    /**
     * Gives the cut cells the entry `cut` in the map, and the other cells of `shapes` theirs.
     * Collective.
     */
    PieceMesh(Grid its_grid, Partition its_partition, int degree, CellShapes shapes,
              std::uint8_t cut, SolidMap &solids);

    PieceMesh(const PieceMesh &) = delete;
    PieceMesh &operator=(const PieceMesh &) = delete;

    // These are copies, since a result outlives its solver.
    const Grid grid;
    const Partition partition;

    const int dim, degree;
    std::vector<Piece> pieces;
    Index n_own = 0;
    std::vector<OuterFace> outer_faces; ///< Of the own pieces, in their order.
    std::vector<InnerFace> inner_faces;
    std::vector<Coupling> couplings;
    PieceHalo halo;

    /// On all ranks.
    Index n_cut_cells = 0, n_pieces = 0;

    /// Own cells in which a solid's level set has no slope on its surface.
    std::vector<std::pair<Index3, int>> flat_cells;

    struct Cell
    {
      CutCell cut;
      Index first_piece;
    };

    /// The own cut cells, in the order of their pieces.
    std::vector<Index3> own_cells() const;

    /// Null unless the cell has pieces.
    const Cell *find(const Index3 &cell) const;

    /// The piece that holds a point of a cell, or whose surface is within round-off of it.
    std::optional<Index> piece_at(const Index3 &cell, const Position &xi) const;

    /// The unknowns of one piece on a level of this degree.
    Index n_modes(const Index level_degree) const
    {
      return n_piece_modes(dim, std::min<Index>(level_degree, degree));
    }
    Index n_modes() const { return n_modes(degree); }

    /// The index of a cell of the brick, or of a ghost, on the whole axes.
    Index3 on_whole_axes(const Index3 &cell) const;

    /// The image of a point of a cell.
    Position position(const Index3 &cell, const Position &xi) const;
    Position half_widths(const Index3 &cell) const;

    /// The images in a cell of a grid of points.
    Coordinates points(const Index3 &cell, const std::vector<double> &xi, Inset inset) const;

  private:
    class Builder;
    std::map<Index3, Cell> cells;
  };

  /// The piece that a point lies in. `pieces` is null if there are none.
  inline std::optional<Index> piece_at(const PieceMesh *pieces, const Contact &contact)
  {
    return pieces == nullptr ? std::nullopt : pieces->piece_at(contact.cell, contact.xi);
  }
} // namespace SchwarzMG::internal
