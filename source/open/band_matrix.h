#pragma once

#include "kernels/dense/block.h"

#include <functional>
#include <optional>
#include <vector>

namespace SchwarzMG::internal
{
  /// Values at some indices of each direction, as [z][y][x]. A cache line may be read beyond a row.
  struct BoxView
  {
    const double *data; ///< At the first of these indices.
    IndexBox box;
    Index3 strides;

    bool is_empty() const { return product(size_of(box)) == 0; }
    Index offset(const Index3 &index) const
    {
      return index[0] - box[0].begin + (index[1] - box[1].begin) * strides[1] +
             (index[2] - box[2].begin) * strides[2];
    }

    BoxView part(const IndexBox &inner) const
    {
      return {data + offset({inner[0].begin, inner[1].begin, inner[2].begin}), inner, strides};
    }
  };

  /// The same with memory of its own, which it keeps when it gets another box.
  class BoxArray
  {
  public:
    /// Sets it to zero too.
    void reinit(const IndexBox &box);

    BoxView view() const
    {
      return {values[0], its_box, {1, values.stride(), values.stride() * its_box[1].size()}};
    }
    const IndexBox &box() const { return its_box; }
    double *at(const Index3 &index) { return values[0] + view().offset(index); }

    /// Adds a multiple of values whose box lies in this one. Direction d here is `order[d]` there,
    /// where the third has only the index `layer`.
    void add(double factor, const BoxView &other, const std::array<int, 3> &order = {0, 1, 2},
             std::optional<Index> layer = std::nullopt);

  private:
    IndexBox its_box = {};
    Block values;
  };

  /// The sums of the magnitudes in each plane of a box.
  class PlaneSums
  {
  public:
    explicit PlaneSums(const BoxView &values);

    double sum = 0, magnitude = 0; ///< Of all values.

    /// The values without the planes at each end that hold no more than `negligible` together.
    BoxView trimmed(double negligible) const;

  private:
    BoxView values;
    std::array<std::vector<double>, 3> planes;
  };

  /// The least box that holds both. An empty one counts for nothing.
  IndexBox hull(const IndexBox &a, const IndexBox &b);

  /// A matrix whose rows have their entries in a few runs of columns. It acts along one direction
  /// of a box.
  class BandMatrix
  {
  public:
    /// The entries of a row. Those of one column add up.
    using Row = std::vector<std::pair<Index, double>>;

    BandMatrix() = default;

    /// Stretches of rows that differ by no more than the share `noise` of their entries are stored
    /// once, as most are along equal cells.
    BandMatrix(Index n_rows, const std::function<void(Index, Row &)> &fill, double noise = 0);

    /// The box of its product with values on `box`.
    IndexBox image(int d, IndexBox box) const;

    /// out += A in along direction `d`. In x, `out` must start at a row where an image may.
    void add_product(int d, const BoxView &in, BoxArray &out) const;

    /// Gives `out` the box of the image, and returns the product.
    BoxView multiply(int d, const BoxView &in, BoxArray &out) const;

  private:
    struct Tile
    {
      Range rows, columns;
      Index block;
    };

    /// Returns the number of a block with these entries.
    Index store(Block entries, double noise);

    std::vector<Tile> tiles;
    std::vector<Block> blocks; ///< [column][row]
  };
} // namespace SchwarzMG::internal
