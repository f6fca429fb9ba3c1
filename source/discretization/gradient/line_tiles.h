#pragma once

#include "discretization/operator/coefficients.h"
#include "kernels/dense/block.h"

namespace SchwarzMG::internal
{
  /// One value for each end of each line through a cell, as [face][line].
  using FaceValues = std::vector<double>;

  /**
   * The lines of a brick in one direction, cut into *tiles*: some neighbouring lines through one
   * layer of cells. A tile is copied into a Block [node][line], so that all directions share their
   * arithmetic, and it runs along the lines in SIMD vectors.
   */
  class LineTiles
  {
  public:
    LineTiles(const Space &space, int d);

    struct Tile
    {
      Index cell;   ///< The layer, counted from the brick's first.
      Index offset; ///< Of its first node in a field.
      Index line;   ///< The number of its first line,
      Index count;  ///< and how many it has.
    };

    const Space &space;
    const int d;
    const Index3 section; ///< The lines per direction.
    const Index n_lines;
    const Index n_cells;

    /// [line]: the masses of the other directions.
    const std::vector<double> areas;

    /// The nodes whose polynomials do not vanish at both ends.
    const std::vector<Index> end_nodes;

    Block make_block() const { return {space.reference.n, width}; }
    FaceValues make_faces() const { return FaceValues((n_cells + 1) * n_lines); }

    /// The place in FaceValues of one side of a tile, and of a node of Layout::faces().
    Index face(const Tile &tile, const int side) const
    {
      return (tile.cell + side) * n_lines + tile.line;
    }
    Index face(const Index3 &node) const
    {
      return node[d] * n_lines + flatten(with(node, d, 0), section);
    }

    /// The number on the whole axis of an own cell or face.
    Index on_axis(const Index own) const { return space.partition().cells(d).begin + own; }

    /// Visits the tiles in the order of memory. The loops of the visitor are vectorized.
    template <typename Visitor>
    void for_each(const Visitor &visit) const
    {
      const Index3 counts = with(with(section, along, ceil_div(section[along], width)), d, n_cells);
      vectorized(
        [&]
        {
          for_each_index(counts,
                         [&](const Index3 &i)
                         {
                           const Index3 first = with(i, along, i[along] * width);
                           visit(Tile{i[d],
                                      space.layout.offset(with(first, d, i[d] * space.reference.n)),
                                      flatten(with(first, d, 0), section),
                                      std::min(width, section[along] - first[along])});
                         });
        });
    }

    /// Copies node `q` of each line of a tile into a row.
    void read(const Tile &tile, const Field<double> &field, const Index q, double *row) const
    {
      for_each_entry(tile, q,
                     [row, from = field.data()](const Index line, const Index i)
                     { row[line] = from[i]; });
    }

    /// The same for ν, which is 1 in a plain box.
    void read_nu(const Tile &tile, const std::optional<Coefficients<double>> &coefficients,
                 const Index q, double *row) const
    {
      if (coefficients)
        read(tile, *coefficients->nu[d], q, row);
      else
        std::fill_n(row, tile.count, 1.);
    }

    /// Reads all nodes less the first, so that a large level leaves no round-off in a derivative.
    void read_changes(const Tile &tile, const Field<double> &field, Block &block) const
    {
      read(tile, field, 0, block[0]);
      for (Index q = 1; q < block.n_rows(); ++q)
        for_each_entry(tile, q,
                       [row = block[q], first = block[0], from = field.data()](
                         const Index line, const Index i) { row[line] = from[i] - first[line]; });
      std::fill_n(block[0], tile.count, 0.);
    }

    /// Adds `term(line)` to node `q` of each line.
    template <typename Term>
    void add(const Tile &tile, const Index q, Field<double> &field, const Term &term) const
    {
      for_each_entry(tile, q,
                     [term, to = field.data()](const Index line, const Index i)
                     { to[i] += term(line); });
    }

    /// Adds what the bricks beyond have on the first and the last face. Collective.
    void complete(FaceValues &values) const;

    /// `value(face, its terms)` for each face, with the faces counted on the whole axis.
    FaceValues of_terms(const std::optional<Coefficients<double>> &coefficients,
                        const std::function<double(Index, const FaceTerms &)> &value) const;

  private:
    template <typename Visitor>
    void for_each_entry(const Tile &tile, const Index q, const Visitor visit) const
    {
      const Index first = tile.offset + q * space.layout.stride(d), count = tile.count;
      if (d > 0)
#pragma omp simd
        for (Index line = 0; line < count; ++line)
          visit(line, first + line);
      else
        for (Index line = 0, row = space.layout.row; line < count; ++line)
          visit(line, first + line * row);
    }

    const int along; ///< The direction in which the lines of a tile are neighbours.
    const Index width;
    mutable std::array<std::vector<double>, 2> incoming;
  };
} // namespace SchwarzMG::internal
