#include "io/formats/raw_array.h"

#include "base/text.h"
#include "kernels/simd/width.h"

#include <schwarzmg/base/exceptions.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Reading this many bytes that are not needed costs no more than a further system call.
    constexpr Index longest_gap = 4096;
    constexpr Index longest_fetch = 1 << 22;

    struct HalfPrecision
    {
      std::uint16_t bits;

      explicit operator double() const
      {
        const int exponent = bits >> 10 & 31;
        const int fraction = bits & 1023;
        const double size = exponent == 31  ? (fraction == 0 ? HUGE_VAL : std::nan(""))
                            : exponent == 0 ? std::ldexp(fraction, -24)
                                            : std::ldexp(1024 + fraction, exponent - 25);
        return bits >> 15 == 0 ? size : -size;
      }
    };

    template <typename Stored, bool is_swapped>
    void decode_as(const char *stored, const Index stored_stride, const Index count, double *values,
                   const Index stride)
    {
      constexpr Index size = sizeof(Stored);
      const auto value_at = [](const char *place)
      {
        std::array<char, size> turned;
        if constexpr (is_swapped)
          std::reverse_copy(place, place + size, turned.begin());
        Stored value;
        std::memcpy(&value, is_swapped ? turned.data() : place, size);
        return static_cast<double>(value);
      };
      if constexpr (!is_swapped && std::is_arithmetic_v<Stored> && size < 8)
        if (stored_stride == size && stride == 1)
          return vectorized(
            [=]
            {
#pragma omp simd
              for (Index i = 0; i < count; ++i)
                values[i] = value_at(stored + i * size);
            });
      for (Index i = 0; i < count; ++i)
        values[i * stride] = value_at(stored + i * stored_stride);
    }

    /// For the first of these types that has the right size.
    template <typename Stored, typename... Others>
    std::optional<Decoder> decoder_among(const NumberType type, const bool is_swapped)
    {
      if (type.bytes == sizeof(Stored))
        return Decoder{type, is_swapped && type.bytes > 1 ? decode_as<Stored, true>
                                                          : decode_as<Stored, false>};
      if constexpr (sizeof...(Others) > 0)
        return decoder_among<Others...>(type, is_swapped);
      return std::nullopt;
    }
  } // namespace

  std::optional<Decoder> Decoder::of(const NumberType type, const ByteOrder order)
  {
    using namespace std;
    const bool is_swapped = order != ByteOrder::native;
    if (type.kind == NumberType::Kind::real)
      return decoder_among<HalfPrecision, float, double, long double>(type, is_swapped);
    if (type.kind == NumberType::Kind::signed_integer)
      return decoder_among<int8_t, int16_t, int32_t, int64_t>(type, is_swapped);
    return decoder_among<uint8_t, uint16_t, uint32_t, uint64_t>(type, is_swapped);
  }

  RawArray::RawArray(std::shared_ptr<const Bytes> bytes, const Shape &its_shape,
                     const Decoder &decode, const Placement &placement)
    : bytes(std::move(bytes)), decode(decode), first_byte(placement.start),
      strides(its_shape.size())
  {
    shape = its_shape;
    type = decode.type;
    double stride = type.bytes;
    for (Index step = 0, last = length(shape) - 1; step <= last; ++step)
    {
      const Index i = placement.order == Order::first_fastest ? step : last - step;
      strides[i] = step == last ? placement.record.value_or(stride) : stride;
      stride *= static_cast<double>(shape[i]);
    }
  }

  void RawArray::check_storage(const std::vector<double> & /*marks*/) const
  {
    double end = first_byte + type.bytes;
    for (Index i = 0; i < length(shape); ++i)
      end += strides[i] * static_cast<double>(shape[i] - 1);
    if (!(first_byte >= 0 && end <= static_cast<double>(bytes->size)))
      throw InvalidInput(text("is truncated or damaged: the shape ", shape_text(shape), " needs ",
                              end, " bytes, but there are ", bytes->size,
                              ". Write or copy it again."));
  }

  void RawArray::read(const Shape &start, const Shape &count, double *values) const
  {
    auto position = static_cast<Index>(first_byte);
    std::vector<Run> runs;
    for (Index i = length(shape) - 1, in_result = 1; i >= 0; in_result *= count[i--])
      if (shape[i] > 1)
      {
        runs.push_back({count[i], static_cast<Index>(strides[i]), in_result});
        position += start[i] * runs.back().in_file;
      }
    if (runs.empty())
      runs.push_back({1, type.bytes, 1});
    std::stable_sort(runs.begin(), runs.end(),
                     [](const Run &a, const Run &b) { return a.in_file > b.in_file; });
    for (; runs.size() > 1; runs.pop_back()) // Whole rows make one run.
    {
      Run &outer = runs.end()[-2];
      const Run &inner = runs.back();
      if (outer.in_file != inner.count * inner.in_file ||
          outer.in_result != inner.count * inner.in_result ||
          outer.count * outer.in_file > longest_fetch)
        break;
      outer = {outer.count * inner.count, inner.in_file, inner.in_result};
    }
    fetch(runs.data(), runs.data() + runs.size(), position, values);
  }

  void RawArray::fetch(const Run *run, const Run *end, const Index position, double *values) const
  {
    Index span = type.bytes;
    bool is_close = true;
    for (const Run *inner = end; inner-- != run; span += (inner->count - 1) * inner->in_file)
      is_close = is_close && (inner->count == 1 || inner->in_file - span <= longest_gap);
    if (is_close && (span <= longest_fetch || end - run <= 1))
    {
      buffer.resize(std::max(span, length(buffer)));
      bytes->read(position, span, buffer.data());
      return spread(run, end, buffer.data(), values);
    }
    for (Index i = 0; i < run->count; ++i)
      fetch(run + 1, end, position + i * run->in_file, values + i * run->in_result);
  }

  void RawArray::spread(const Run *run, const Run *end, const char *stored, double *values) const
  {
    if (run == end)
      decode(stored, 0, 1, values);
    else if (run + 1 == end)
      decode(stored, run->in_file, run->count, values, run->in_result);
    else
      for (Index i = 0; i < run->count; ++i)
        spread(run + 1, end, stored + i * run->in_file, values + i * run->in_result);
  }
} // namespace SchwarzMG::internal
