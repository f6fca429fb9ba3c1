#pragma once

#include "base/strips.h"
#include "cut/pieces/cut_cell.h"
#include "cut/pieces/piece_basis.h"

#include "mesh/cell_array.h"
#include "mesh/contacts.h"

#include <map>

namespace SchwarzMG::internal
{
  /// For each own cell and its neighbours: 0 if it is in no body, or else 1 + the index of its
  /// solid or material.
  using BodyMap = CellArray<BodyNumber>;

  /// The materials of the cells that no surface cuts.
  struct MaterialCells
  {
    BodyMap map;                 ///< 1 + the index of each cell's, or 0.
    std::vector<bool> has_shape; ///< By that number.

    /// Whether there is a surface between two of them. Each side of it then has pieces.
    bool have_interface(const int a, const int b) const
    {
      return a != b && (has_shape[a] || has_shape[b]);
    }
  };

  /// Of a walk over the quadrature points of a piece or of its face, as in count_parts().
  constexpr Index cost_of_piece = 10000;

  /// The shapes of the own cells in which a surface may lie.
  using CellShapes = std::map<Index3, CellShape>;

  /// Adds those of the cells of other ranks across the faces of the brick. Collective.
  void add_ghost_shapes(const Partition &partition, CellShapes &shapes);

  /// A connected part of one region in a cut cell. Its coordinates are the cell's, from -1 to 1.
  struct Piece
  {
    Index3 cell; ///< Counted from the brick's first. That of a ghost lies outside.
    PieceBasis basis;
    int material; ///< 1 + its index, or 0. If no material has a shape, it is always 0.

    /// Which of the cell's faces it shares with a whole cell.
    std::array<bool, 6> meets_whole_cell = {};
  };

  /// Where a piece ends at a solid or at a wall. The normal leaves the piece.
  struct OuterFace
  {
    Index piece;
    int solid;               ///< 1 + its index, or 0 for a wall.
    std::optional<int> face; ///< 2 * direction + side, if it lies on a face of the cell.
    FaceRule rule;
  };

  /// Where two pieces meet, of which at least one is an own one.
  struct InnerFace
  {
    std::array<Index, 2> pieces; ///< The normal points from the first to the second.
    std::optional<int> d;        ///< The direction across it, if it lies on a face of their cells.
    FaceRule rule;               ///< In the coordinates of the first.

    /// The full rule in the coordinates of one of the pieces.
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
   * A domain cell stays whole only if each of its faces has one thing beyond it, and no interface.
   * Any other is a piece.
   */
  class PieceMesh
  {
  public:
    /// A mesh without pieces. It lets other code treat a box without shapes like any other.
    PieceMesh(Grid its_grid, Partition its_partition, int degree);

    /**
     * Gives the cut cells the entry `cut` in the map of solids, and the other cells of `shapes`
     * their entries in both maps. A cell that has the same shape in an `earlier` mesh on these
     * bricks takes its pieces from there. Collective.
     */
    PieceMesh(Grid its_grid, Partition its_partition, int degree, CellShapes shapes, BodyNumber cut,
              BodyMap &solids, MaterialCells &materials, const PieceMesh *earlier);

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
    Exchange halo; ///< Between the own pieces and their ghosts on other ranks.

    /// On all ranks.
    Index n_cut_cells = 0, n_pieces = 0;
    bool is_empty() const { return n_pieces == 0; }

    /// Own cells in which a body's level set has no slope on its surface.
    std::vector<std::pair<Index3, Body>> flat_cells;

    /// The own cells whose pieces were taken from the earlier mesh.
    Index n_kept_cells = 0;

    struct Cell
    {
      CutCell cut;
      Index first_piece;
    };

    // These call `visit(number)` on all threads, but never at once for two that have a piece or a
    // cell in common. The `cost` of each is as in count_parts().
    void for_each_inner_face(Index cost, const std::function<void(Index)> &visit) const;
    void for_each_coupling(Index cost, const std::function<void(Index)> &visit) const;

    /// The numbers of the outer faces of an own piece.
    Range outer_faces_of(Index piece) const;

    /// The numbers of the couplings of a piece.
    Range couplings_of(Index piece) const;

    /// The own cut cells, in the order of their pieces.
    std::vector<Index3> own_cells() const;

    /// Null unless the cell has pieces.
    const Cell *find(const Index3 &cell) const;

    /// The piece that holds a point of a cell, or whose surface is within round-off of it.
    std::optional<Index> piece_at(const Index3 &cell, const Position &xi) const;

    /// Some points of a cell by the piece that holds them.
    struct HeldPoints
    {
      std::vector<Index> numbers;
      std::vector<Position> points;
    };
    std::map<Index, HeldPoints> sort_points(const Index3 &cell,
                                            const std::vector<Position> &points) const;

    /// The material whose surface a face is, or 0 if it has one material on both sides.
    int owner(const InnerFace &face) const
    {
      const int first = pieces[face.pieces[0]].material, second = pieces[face.pieces[1]].material;
      return first == second ? 0 : std::max(first, second);
    }

    /// Whether a face divides one material within a cell.
    bool is_seam(const InnerFace &face) const { return !face.d && owner(face) == 0; }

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

    /// The Grid::weight() at a point of a cell. The rules of the faces lack it.
    double weight(const Index3 &cell, const Position &xi) const
    {
      return grid.is_radial(0) ? grid.weight(on_whole_axes(cell)[0], xi[0]) : 1;
    }

    /// The rule of each piece of a cell, made anew and with that weight.
    std::vector<PointRule> volume_rules(const Index3 &cell) const;

    /// What turns an integral by those rules into the user's units.
    double jacobian(const Index3 &cell) const;
    double volume(const Index piece) const
    {
      return jacobian(pieces[piece].cell) * pieces[piece].basis.volume();
    }

    /// The images in a cell of a grid of points.
    Coordinates points(const Index3 &cell, const std::vector<double> &xi, Inset inset) const;

  private:
    class Builder;

    PointRule weighted(const Index3 &cell, PointRule rule) const;

    /// Visits items that are in the order of `piece_of(item)`.
    template <typename Item, typename PieceOf>
    void for_each_by_layer(const std::vector<Item> &items, const PieceOf &piece_of, Index cost,
                           const std::function<void(Index)> &visit) const;

    std::map<Index3, Cell> cells;
    std::optional<Strips> strips; ///< Of the layers of cells across the last axis.
  };

} // namespace SchwarzMG::internal
