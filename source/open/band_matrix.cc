#include "open/band_matrix.h"
#include "kernels/simd/width.h"

#include <algorithm>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// A multiple of both sides of the product's register block.
    constexpr Index rows_per_tile = 24;

    Range overlap(const Range &a, const Range &b)
    {
      return {std::max(a.begin, b.begin), std::min(a.end, b.end)};
    }

    Range hull(const Range &a, const Range &b)
    {
      return a.size() <= 0   ? b
             : b.size() <= 0 ? a
                             : Range{std::min(a.begin, b.begin), std::max(a.end, b.end)};
    }
  } // namespace

  IndexBox hull(const IndexBox &a, const IndexBox &b)
  {
    if (product(size_of(a)) == 0 || product(size_of(b)) == 0)
      return product(size_of(a)) == 0 ? b : a;
    return {hull(a[0], b[0]), hull(a[1], b[1]), hull(a[2], b[2])};
  }

  void BoxArray::reinit(const IndexBox &box)
  {
    its_box = box;
    values.reinit(box[1].size() * box[2].size() + 1, box[0].size());
  }

  void BoxArray::add(const double factor, const BoxView &other, const std::array<int, 3> &order,
                     const std::optional<Index> layer)
  {
    if (other.is_empty())
      return;
    const Range x = other.box[order[0]], y = other.box[order[1]];
    const Range z = layer ? Range{*layer, *layer + 1} : other.box[order[2]];
    const Index count = x.size(), step = other.strides[order[0]];
    vectorized(
      [&]
      {
        for (Index k = z.begin; k < z.end; ++k)
          for (Index j = y.begin; j < y.end; ++j)
          {
            const double *in = other.data + (j - y.begin) * other.strides[order[1]] +
                               (k - other.box[order[2]].begin) * other.strides[order[2]];
            double *out = at({x.begin, j, layer ? 0 : k});
            for (Index i = 0; i < count; ++i)
              out[i] += factor * in[i * step];
          }
      });
  }

  PlaneSums::PlaneSums(const BoxView &values) : values(values)
  {
    const Index3 size = size_of(values.box);
    for (int d = 0; d < 3; ++d)
      planes[d].resize(size[d]);
    vectorized(
      [&]
      {
        for (Index k = 0; k < size[2]; ++k)
          for (Index j = 0; j < size[1]; ++j)
          {
            const double *row = values.data + j * values.strides[1] + k * values.strides[2];
            double *columns = planes[0].data();
            double of_values = 0, of_magnitudes = 0;
#pragma omp simd reduction(+ : of_values, of_magnitudes)
            for (Index i = 0; i < size[0]; ++i)
            {
              columns[i] += std::abs(row[i]);
              of_values += row[i];
              of_magnitudes += std::abs(row[i]);
            }
            sum += of_values;
            magnitude += of_magnitudes;
            planes[1][j] += of_magnitudes;
            planes[2][k] += of_magnitudes;
          }
      });
  }

  BoxView PlaneSums::trimmed(const double negligible) const
  {
    IndexBox box = values.box;
    for (int d = 0; d < 3; ++d)
    {
      const Index first = box[d].begin;
      for (double lost = 0;
           box[d].size() > 0 && (lost += planes[d][box[d].begin - first]) <= negligible;)
        ++box[d].begin;
      for (double lost = 0;
           box[d].size() > 0 && (lost += planes[d][box[d].end - 1 - first]) <= negligible;)
        --box[d].end;
    }
    return product(size_of(box)) == 0 ? BoxView{values.data, {}, values.strides} : values.part(box);
  }

  BandMatrix::BandMatrix(const Index n_rows, const std::function<void(Index, Row &)> &fill,
                         const double noise)
  {
    std::array<Row, rows_per_tile> rows;
    std::vector<Index> used;
    for (Index first = 0; first < n_rows; first += rows_per_tile)
    {
      const Index count = std::min(rows_per_tile, n_rows - first);
      used.clear();
      for (Index i = 0; i < count; ++i)
      {
        rows[i].clear();
        fill(first + i, rows[i]);
        for (const auto &[column, entry] : rows[i])
          used.push_back(column);
      }
      std::sort(used.begin(), used.end());
      for (auto run = used.begin(); run != used.end();)
      {
        const auto gap = std::adjacent_find(run, used.end(),
                                            [](const Index a, const Index b) { return b > a + 1; });
        const auto end = gap == used.end() ? gap : gap + 1;
        const Range columns = {*run, end[-1] + 1};
        Block entries(columns.size(), count);
        for (Index i = 0; i < count; ++i)
          for (const auto &[column, entry] : rows[i])
            if (columns.contains(column))
              entries[column - columns.begin][i] += entry;
        tiles.push_back({{first, first + count}, columns, store(std::move(entries), noise)});
        run = end;
      }
    }
  }

  Index BandMatrix::store(Block entries, const double noise)
  {
    // Tiles repeat at the latest with the nodes of a cell, or the points of a panel.
    constexpr Index longest_period = 48;
    const double *begin = entries[0], *end = entries[entries.n_rows()];
    const auto [least, largest] = std::minmax_element(begin, end);
    const auto is_near = [allowed = noise * std::max(-*least, *largest)](
                           const double a, const double b) { return std::abs(a - b) <= allowed; };
    for (Index b = length(blocks) - 1; b >= std::max<Index>(length(blocks) - longest_period, 0);
         --b)
      if (blocks[b].n_rows() == entries.n_rows() && blocks[b].n_columns() == entries.n_columns() &&
          std::equal(begin, end, blocks[b][0], is_near))
        return b;
    blocks.push_back(std::move(entries));
    return length(blocks) - 1;
  }

  IndexBox BandMatrix::image(const int d, IndexBox box) const
  {
    const Range columns = std::exchange(box[d], {});
    for (const Tile &tile : tiles)
      if (overlap(tile.columns, columns).size() > 0)
        box[d] = hull(box[d], tile.rows);
    return box;
  }

  void BandMatrix::add_product(const int d, const BoxView &in, BoxArray &out) const
  {
    const Index3 size = size_of(in.box), strides = out.view().strides;
    const int outer = d == 2 ? 1 : 2;
    for (Index layer = 0; layer < size[outer] && !in.is_empty(); ++layer)
      for (const Tile &tile : tiles)
      {
        const Range columns = overlap(tile.columns, in.box[d]);
        if (columns.size() <= 0)
          continue;
        Index3 corner = {in.box[0].begin, in.box[1].begin, in.box[2].begin};
        corner[outer] += layer;
        const double *values = in.data + in.offset(with(corner, d, columns.begin));
        const Block &block = blocks[tile.block];
        const double *entries = block[columns.begin - tile.columns.begin];
        double *result = out.at(with(corner, d, tile.rows.begin));
        if (d == 0)
          internal::add_product({values, in.strides[1], 1, entries, block.stride(), result,
                                 strides[1], size[1], columns.size(), tile.rows.size(),
                                 Skip::nothing});
        else
          internal::add_product({entries, 1, block.stride(), values, in.strides[d], result,
                                 strides[d], tile.rows.size(), columns.size(), size[0],
                                 Skip::nothing});
      }
  }

  BoxView BandMatrix::multiply(const int d, const BoxView &in, BoxArray &out) const
  {
    out.reinit(image(d, in.box));
    add_product(d, in, out);
    return out.view();
  }
} // namespace SchwarzMG::internal
