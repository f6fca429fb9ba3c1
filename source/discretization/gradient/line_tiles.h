#pragma once

#include "discretization/operator/coefficients.h"
#include "kernels/dense/block.h"

namespace SchwarzMG::internal
{
  /// One value for each end of each line through a cell, as [face][line].
  using FaceValues = std::vector<double>;

  /**
   * The lines of a brick in one direction. Lines that run across the rows are numbered as the
   * entries of those, so the margins and the padding have lines too, of the area 0.
   *
   * A *tile* is some neighbouring lines through one layer of cells. It is copied into a Block
   * [node][line], so that all directions share their arithmetic.
   */
  class LineTiles
  {
  public:
    LineTiles(const Space &space, int d);

    struct Tile
    {
      Index cell;  ///< The layer, counted from the brick's first.
      Index line;  ///< The number of its first line,
      Index count; ///< and how many it has.
    };

    const Space &space;
    const int d;
    const Index3 section; ///< The true lines per direction.
    const Index n_lines;
    const Index n_cells;

    std::vector<double> areas; ///< [line]: the masses of the other directions.
    std::vector<Index> starts; ///< [line]: its first node in a field.

    std::vector<double> scales;         ///< [own cell]: 2 over its width.
    std::vector<double> weights;        ///< [own node]: its mass times that.
    std::vector<double> inverse_masses; ///< [own node]: 0 on the axis of revolution.

    /// The nodes whose polynomials do not vanish at both ends.
    std::vector<Index> end_nodes;

    Block make_block() const { return {space.reference.n, width}; }
    FaceValues make_faces() const { return FaceValues((n_cells + 1) * n_lines); }

    Index line(const Index3 &node) const
    {
      return d == 0 ? node[1] + node[2] * section[1]
                    : space.layout.margin[0] + node[0] + node[3 - d] * space.layout.row;
    }

    /// The place in FaceValues of one side of a tile, and of a node of Layout::faces().
    Index face(const Tile &tile, const int side) const
    {
      return (tile.cell + side) * n_lines + tile.line;
    }
    Index face(const Index3 &node) const { return node[d] * n_lines + line(node); }

    /// The place in a field of node `q` of a cell.
    Index offset(const Index line, const Index cell, const Index q) const
    {
      return starts[line] + (cell * space.reference.n + q) * space.layout.stride(d);
    }

    /// The number on the whole axis of an own cell or face.
    Index on_axis(const Index own) const { return space.partition().cells(d).begin + own; }

    Index n_tiles() const { return product(tiles_per_direction()); }

    /// The cost of one pass over a tile, as in count_parts().
    Index tile_cost() const { return width * space.reference.n; }

    /// Visits some of the tiles, which are numbered in the order of memory.
    template <typename Visitor>
    void for_each(const Range &numbers, const Visitor &visit) const
    {
      const int along = d == 0 ? 1 : 0;
      for_each_index(
        tiles_per_direction(), numbers,
        [&](const Index3 &i)
        {
          const Index3 first = with(i, along, i[along] * width);
          visit(Tile{i[d], line(first), std::min(width, section[along] - first[along])});
        });
    }

    /// Copies a tile of a field, or ones for null.
    void read(const Tile &tile, const Field<double> *field, Block &block) const;

    /// Adds what the bricks beyond have on the first and the last face. Collective.
    void complete(FaceValues &values) const { exchange.export_sums(values.data()); }

    /// `value(face, its terms)` for each face, with the faces counted on the whole axis.
    FaceValues of_terms(const std::optional<Coefficients<double>> &coefficients,
                        const std::function<double(Index, const FaceTerms &)> &value) const;

  private:
    static constexpr Index width = 32; ///< The blocks of a tile then fit the first-level cache.

    Index3 tiles_per_direction() const
    {
      const int along = d == 0 ? 1 : 0;
      return with(with(section, along, ceil_div(section[along], width)), d, n_cells);
    }

    const Exchange exchange;
  };
} // namespace SchwarzMG::internal
