#pragma once

// Passes over whole arrays. Sums are this rank's share, and are formed in double.

#include "base/threads.h"
#include "kernels/simd/buffer.h"
#include "kernels/simd/width.h"

#include <cmath>

namespace SchwarzMG::internal
{
  /// What one entry adds to the two sums and the two maxima of a pass.
  template <typename Number>
  struct Tally
  {
    double sum = 0, other_sum = 0;
    Number largest = 0, other_largest = 0; ///< Magnitudes. They pass over a NaN.

    Tally operator+(const Tally &other) const
    {
      return {sum + other.sum, other_sum + other.other_sum, std::max(largest, other.largest),
              std::max(other_largest, other.other_largest)};
    }
  };

  /// The larger of `largest` and |x|, in a form that vectorizes. It passes over a NaN.
  template <typename Number>
  Number max_magnitude(const Number largest, const Number x)
  {
    return std::abs(x) > largest ? std::abs(x) : largest;
  }

  /// Calls `visit(i)`, which returns a Tally, for some i and in any order, on this thread.
  template <typename Visitor>
  auto tally(const Range entries, const Visitor &visitor)
  {
    return vectorized(
      [&]
      {
        using Result = decltype(visitor(0));
        using Number = decltype(Result::largest);
        constexpr Index n = cache_line<float>;
        const Index end = entries.end; // Stores may alias anything but a local.
        const Visitor visit = visitor;
        double sums[n] = {}, other_sums[n] = {};
        Number maxima[n] = {}, other_maxima[n] = {};
        const auto add = [&](const Index lane, const Result &entry)
        {
          sums[lane] += entry.sum;
          other_sums[lane] += entry.other_sum;
          maxima[lane] = max_magnitude(maxima[lane], entry.largest);
          other_maxima[lane] = max_magnitude(other_maxima[lane], entry.other_largest);
        };
        Index i = entries.begin;
        for (; i + n <= end; i += n)
#pragma omp simd
          for (Index lane = 0; lane < n; ++lane)
            add(lane, visit(i + lane));
        for (; i < end; ++i)
          add(0, visit(i));

        Result result;
        for (Index lane = 0; lane < n; ++lane)
          result = result + Result{sums[lane], other_sums[lane], maxima[lane], other_maxima[lane]};
        return result;
      });
  }

  /// The same on all threads, for each entry that a buffer uses.
  template <typename Number, typename Visitor>
  auto tally(const Buffer<Number> &buffer, const Visitor &visitor)
  {
    using Result = decltype(visitor(0));
    return buffer.usage().template sum<Result>([&](const Range entries)
                                               { return tally(entries, visitor); });
  }

  template <typename A, typename B>
  double dot(const Buffer<A> &a, const Buffer<B> &b)
  {
    return tally(a, [x = a.data(), y = b.data()](const Index i)
                 { return Tally<A>{static_cast<double>(x[i]) * y[i]}; })
      .sum;
  }

  template <typename Number>
  double largest_magnitude(const Buffer<Number> &a)
  {
    return tally(a, [x = a.data()](const Index i) { return Tally<Number>{0, 0, x[i]}; }).largest;
  }

  inline double sum_of_magnitudes(const Buffer<double> &a)
  {
    return tally(a, [x = a.data()](const Index i) { return Tally<double>{std::abs(x[i])}; }).sum;
  }

  /// out[i] = operation(in[i]...), where `out` may be among the inputs.
  template <typename Out, typename Operation, typename... In>
  void assign(Buffer<Out> &out, const Operation &operation, const Buffer<In> &...in)
  {
    const auto loop =
      [](const Operation apply, const Index size, Out *result, const In *...arguments)
    {
#pragma omp simd
      for (Index i = 0; i < size; ++i)
        result[i] = static_cast<Out>(apply(arguments[i]...));
    };
    out.usage().for_each(
      [&](const Range entries)
      {
        vectorized(
          [&] {
            loop(operation, entries.size(), out.data() + entries.begin,
                 (in.data() + entries.begin)...);
          });
      });
  }

  /// out = factor * in
  template <typename Out, typename In>
  void assign_scaled(Buffer<Out> &out, const double factor, const Buffer<In> &in)
  {
    assign(
      out, [factor](const In x) { return factor * x; }, in);
  }

  /// out += factor * in
  template <typename Out, typename In>
  void add_scaled(Buffer<Out> &out, const double factor, const Buffer<In> &in)
  {
    assign(
      out, [factor](const Out y, const In x) { return y + factor * x; }, out, in);
  }
} // namespace SchwarzMG::internal
