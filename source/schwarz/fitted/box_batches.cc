#include "schwarz/fitted/box_batches.h"

#include "kernels/simd/simd.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    template <typename Number>
    void write_record(const LineFit<Number> &fit, const LineRecord record, Number *target)
    {
      for (Index i = 0; i < fit.size; ++i)
      {
        std::copy_n(fit.to_modes + i * fit.row, fit.size, target + record.vector(i, 0));
        target[record.eigenvalue(i)] = fit.eigenvalues[i];
        target[record.ratio(i)] = fit.ratios[i];
        target[record.weight(i)] = fit.weights[i];
        target[record.in_core(i)] = fit.in_core[i];
      }
    }
  } // namespace

  template <typename Number>
  BoxBatches<Number>::BoxBatches(const int dim, const Index longest, const std::vector<Box> &boxes)
    : dim(dim), record{longest}, kernel(dim, longest)
  {
    std::unordered_map<const LineFit<Number> *, std::int32_t> numbers;
    entries.reserve(boxes.size());
    for (const Box &box : boxes)
    {
      const Index3 size = box.fit.shape().size;
      Entry &entry = entries.emplace_back(
        Entry{{},
              {static_cast<std::int16_t>(size[1]), static_cast<std::int16_t>(size[2])},
              box.resistance,
              box.fit.shift,
              *box.offsets[0],
              box.offsets[1],
              box.offsets[2]});
      for (int d = 0; d < dim; ++d)
        entry.records[d] =
          numbers.try_emplace(box.fit.lines[d], static_cast<std::int32_t>(numbers.size()))
            .first->second;
    }
    records = Buffer<Number>(length(numbers) * record.size<Number>());
    for (const auto &[fit, number] : numbers)
      write_record(*fit, record, &records[number * record.size<Number>()]);
  }

  template <typename Number>
  void BoxBatches<Number>::fill(BoxBatch<Number> &batch, const Index first) const
  {
    // Spare lanes repeat the last box, and spare rows the last row. Both count for nothing.
    const Index size = record.size<Number>();
    for (Index lane = 0; lane < lanes<Number>; ++lane)
    {
      const Entry &entry = entries[std::min(first + lane, length(entries) - 1)];
      batch.largest_scale[lane] = first + lane < length(entries) ? entry.resistance : 0;
      batch.shift[lane] = entry.shift;
      for (Index i = 0; i < record.m; ++i)
      {
        batch.y[i][lane] = entry.x + entry.y[std::min<Index>(i, entry.sizes[0] - 1)];
        batch.z[i][lane] = entry.z[std::min<Index>(i, entry.sizes[1] - 1)];
      }
      for (int d = 0; d < dim; ++d)
      {
        // In a random medium the table is larger than the cache.
        batch.records[d][lane] = &records[entry.records[d] * size];
        for (Index i = 0; i < size; i += cache_line<Number>)
          prefetch(batch.records[d][lane] + i);
      }
    }
  }

  template <typename Number>
  void BoxBatches<Number>::apply(const BoxFields<Number> &fields)
  {
    std::array<BoxBatch<Number>, 2> batches;
    fill(batches[0], 0);
    for (Index b = 0; b * lanes<Number> < length(entries); ++b)
    {
      fill(batches[(b + 1) % 2], (b + 1) * lanes<Number>);
      kernel.apply(batches[b % 2], batches[(b + 1) % 2], fields);
    }
  }

  template class BoxBatches<float>;
  template class BoxBatches<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
