#include "kernels/sweeps/lane_boxes.h"

#include "kernels/simd/transpose_tile.h"
#include "kernels/sweeps/line_kernels.h"

#include <cstring>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /// The steps for one batch of boxes with `m` nodes in each direction.
    template <int m, typename Number>
    class Steps
    {
    public:
      Steps(const int dim, const BoxBatch<Number> &batch, const BoxBatch<Number> &next,
            const BoxFields<Number> &fields, Number *work)
        : dim(dim), batch(batch), next(next), fields(fields), records(work),
          rows(work + 3 * record_size), box(rows + m * padded * width)
      {
        for (int d = 0; d < dim; ++d)
          rows_to_lines(batch.records[d], record_size / width, work + d * record_size);
      }

      void run() const
      {
        const Batch<Number> shift = Batch<Number>::load_unaligned(batch.shift.data());
        for (int k = 0; k < (dim == 3 ? m : 1); ++k)
          gather_plane(k);
        if (dim == 2)
          solve_lines(1, box, m * width, shift);
        else
          for (int j = 0; j < m; ++j)
            solve_lines(2, box + j * m * width, plane, shift + entry(1, record.eigenvalue(j)));
        for (int k = 0; k < (dim == 3 ? m : 1); ++k)
          scatter_plane(k);
      }

    private:
      using Line = Batch<Number>[m];
      using Offsets = std::array<Index, lanes<Number>>;

      static constexpr Index width = lanes<Number>;
      static constexpr Index padded = round_up(m, width);

      /// What is moved of a row at a time. Half a vector less often straddles two cache lines.
      static constexpr Index stretch = 2 * m <= width ? width / 2 : width;
      using Stretch __attribute__((vector_size(stretch * sizeof(Number)))) = Number;

      static constexpr Index plane = m * m * width;
      static constexpr LineRecord record{m};
      static constexpr Index record_size = record.size<Number>() * width;

      SCHWARZMG_INLINE Batch<Number> entry(const int d, const Index position) const
      {
        return load(records + d * record_size + position * width);
      }

      /// The part of a factor that comes from z.
      SCHWARZMG_INLINE Batch<Number> in_z(const Index position) const
      {
        return dim == 3 ? entry(2, position) : Batch<Number>(Number(1));
      }

      /// Replaces a line by its product with Sᵀ, or with S.
      template <bool to_modes>
      SCHWARZMG_INLINE void transform(const int d, Line &line) const
      {
        const Number *matrix = records + d * record_size;
        asm volatile(""
                     : "+r"(matrix)); // Loading the matrix once for all lines would only spill it.
        Line sums;
        for (int j = 0; j < m; ++j)
          for (int i = 0; i < m; ++i)
          {
            const Batch<Number> factor =
              load(matrix + (to_modes ? record.vector(j, i) : record.vector(i, j)) * width);
            sums[i] = j == 0 ? factor * line[0] : xsimd::fma(factor, line[j], sums[i]);
          }
        for (int i = 0; i < m; ++i)
          line[i] = sums[i];
      }

      static SCHWARZMG_INLINE void read(const Number *first, const Index stride, Line &line)
      {
        for (int i = 0; i < m; ++i)
          line[i] = load(first + i * stride);
      }

      static SCHWARZMG_INLINE void write(Number *first, const Index stride, const Line &line)
      {
        for (int i = 0; i < m; ++i)
          store(first + i * stride, line[i]);
      }

      template <bool to_modes>
      SCHWARZMG_INLINE void sweep_y(Number *its_plane) const
      {
        if (dim == 2)
          return;
#pragma GCC unroll 1
        for (int i = 0; i < m; ++i)
        {
          Line line;
          read(its_plane + i * width, m * width, line);
          transform<to_modes>(1, line);
          write(its_plane + i * width, m * width, line);
        }
      }

      SCHWARZMG_INLINE Offsets offsets_of(const int j, const int k) const
      {
        Offsets offsets;
        for (Index lane = 0; lane < width; ++lane)
          offsets[lane] = batch.y[j][lane] + batch.z[k][lane];
        return offsets;
      }

      /// The lanes beyond the stretch are undefined.
      static SCHWARZMG_INLINE Batch<Number> load_stretch(const Number *source)
      {
        Stretch numbers;
        std::memcpy(&numbers, source, sizeof(Stretch));
        return widen(numbers, std::make_index_sequence<width>());
      }

      template <std::size_t... lane>
      static SCHWARZMG_INLINE Batch<Number> widen(const Stretch numbers,
                                                  std::index_sequence<lane...>)
      {
        return __builtin_shufflevector(numbers, numbers, (lane < stretch ? int(lane) : -1)...);
      }

      static SCHWARZMG_INLINE void add_stretch(Number *target, const Number *source)
      {
        Stretch old, change;
        std::memcpy(&old, target, sizeof(Stretch));
        std::memcpy(&change, source, sizeof(Stretch));
        old += change;
        std::memcpy(target, &old, sizeof(Stretch));
      }

      static SCHWARZMG_INLINE void gather(const Number *field, const Offsets &offsets, Line &line)
      {
        for (Index first = 0; first < m; first += width)
        {
          Batch<Number> tile[width];
          for (Index lane = 0; lane < width; ++lane)
            tile[lane] = load_stretch(field + offsets[lane] + first);
          transpose<Number>(tile);
          for (Index i = first; i < std::min<Index>(m, first + width); ++i)
            line[i] = tile[i - first];
        }
      }

      __attribute__((noinline, flatten)) void gather_plane(const int k) const
      {
        const Batch<Number> largest = Batch<Number>::load_unaligned(batch.largest_scale.data());
#pragma GCC unroll 1
        for (int j = 0; j < m; ++j)
        {
          const Offsets offsets = offsets_of(j, k);
          const Batch<Number> across = entry(1, record.ratio(j)) * in_z(record.ratio(k));
          for (Index lane = 0; lane < width; lane += cache_line<Number> / m + 1)
          {
            const Index ahead = next.y[j][lane] + next.z[k][lane];
            prefetch(fields.r + ahead);
            if (fields.resistances != nullptr)
              prefetch(fields.resistances + ahead);
            prefetch(fields.u + ahead);
          }
          Line scales, line;
          if (fields.resistances != nullptr)
            gather(fields.resistances, offsets, scales);
          else
            std::fill_n(scales, m, largest);
          for (int i = 0; i < m; ++i)
            scales[i] = xsimd::min(largest, across * entry(0, record.ratio(i)) * scales[i]);
          gather(fields.r, offsets, line);
          for (int i = 0; i < m; ++i)
            line[i] *= scales[i];
          transform<true>(0, line);
          write(box + k * plane + j * m * width, width, line);
        }
        sweep_y<true>(box + k * plane);
      }

      /// Solves along the last direction, for each mode in x.
      __attribute__((noinline, flatten)) void
      solve_lines(const int d, Number *first, const Index stride, const Batch<Number> shift) const
      {
#pragma GCC unroll 1
        for (int i = 0; i < m; ++i)
        {
          Line line;
          read(first + i * width, stride, line);
          transform<true>(d, line);
          const Batch<Number> across = shift + entry(0, record.eigenvalue(i));
          for (int mode = 0; mode < m; ++mode)
            line[mode] = divide_or_zero(line[mode], across + entry(d, record.eigenvalue(mode)));
          transform<false>(d, line);
          write(first + i * width, stride, line);
        }
      }

      SCHWARZMG_INLINE void blend(const int j, const int k, Line &line) const
      {
        const Batch<Number> in_core = entry(1, record.in_core(j)) * in_z(record.in_core(k));
        Line factors;
        gather(fields.blending, offsets_of(j, k), factors);
        for (int i = 0; i < m; ++i)
          line[i] *= xsimd::max(factors[i], -factors[i] * in_core * entry(0, record.in_core(i)));
      }

      __attribute__((noinline, flatten)) void scatter_plane(const int k) const
      {
        sweep_y<false>(box + k * plane);
#pragma GCC unroll 1
        for (int j = 0; j < m; ++j)
        {
          Line line;
          read(box + k * plane + j * m * width, width, line);
          transform<false>(0, line);
          const Batch<Number> across = entry(1, record.weight(j)) * in_z(record.weight(k));
          for (int i = 0; i < m; ++i)
            line[i] *= across * entry(0, record.weight(i));
          if (fields.blending != nullptr)
            blend(j, k, line);
          for (Index first = 0; first < m; first += width)
          {
            Batch<Number> tile[width];
            for (Index i = 0; i < width; ++i)
              tile[i] = first + i < m ? line[first + i] : Batch<Number>(Number(0));
            transpose<Number>(tile);
            for (Index lane = 0; lane < width; ++lane)
              store(rows + (lane * m + j) * padded + first, tile[lane]);
          }
        }

        // A row cannot be read soon after an overlapping one was written, so neighbours are kept
        // apart.
#pragma GCC unroll 1
        for (Index count = 0; count < width; ++count)
        {
          const Index lane = count * 3 % width;
          Number *its_plane = fields.u + batch.z[k][lane];
          for (int j = 0; j < m; ++j)
          {
            Number *target = its_plane + batch.y[j][lane];
            for (Index first = 0; first < m; first += width)
              add_stretch(target + first, rows + (lane * m + j) * padded + first);
          }
        }
      }

      const int dim;
      const BoxBatch<Number> &batch, &next;
      const BoxFields<Number> fields;
      const Number *const records; ///< [direction][entry][lane]
      Number *const rows;          ///< The corrections of one plane, as [lane][y][x].
      Number *const box;           ///< [z][y][x][lane]
    };

    template <int m, typename Number>
    void apply_batch(const int dim, const BoxBatch<Number> &batch, const BoxBatch<Number> &next,
                     const BoxFields<Number> &fields, Number *work)
    {
      Steps<m, Number>(dim, batch, next, fields, work).run();
    }
  } // namespace

  template <typename Number>
  LaneBoxes<Number>::LaneBoxes(const int dim, const Index m)
    : dim(dim),
      work((3 * LineRecord{m}.size<Number>() + m * round_up(m, lanes<Number>) + m * m * m) *
           lanes<Number>),
      kernel(dispatch_length<2, longest_lane_box>(m, [](auto size)
                                                  { return &apply_batch<size, Number>; }))
  {
  }

  template class LaneBoxes<SCHWARZMG_NUMBER>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
