#pragma once

// Passes over whole arrays. Sums are this rank's share, and are formed in double.

#include "kernels/buffer.h"

#include <cmath>

namespace SchwarzMG::internal
{
  template <typename A, typename B>
  double dot(const Buffer<A> &a, const Buffer<B> &b)
  {
    const A *x = a.data();
    const B *y = b.data();
    const Index size = a.size();
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = 0; i < size; ++i)
      sum += static_cast<double>(x[i]) * y[i];
    return sum;
  }

  /// The larger of `largest` and |x|, in a form that vectorizes. It passes over a NaN.
  inline double max_magnitude(const double largest, const double x)
  {
    return std::abs(x) > largest ? std::abs(x) : largest;
  }

  template <typename Number>
  double largest_magnitude(const Buffer<Number> &a)
  {
    const Number *x = a.data();
    const Index size = a.size();
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (Index i = 0; i < size; ++i)
      largest = max_magnitude(largest, x[i]);
    return largest;
  }

  inline double sum_of_magnitudes(const Buffer<double> &a)
  {
    const double *x = a.data();
    const Index size = a.size();
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = 0; i < size; ++i)
      sum += std::abs(x[i]);
    return sum;
  }

  /// out[i] = operation(in[i]...), where `out` may be among the inputs.
  template <typename Out, typename Operation, typename... In>
  void assign(Buffer<Out> &out, const Operation operation, const Buffer<In> &...in)
  {
    const auto loop = [operation, size = out.size()](Out *result, const In *...arguments)
    {
#pragma omp simd
      for (Index i = 0; i < size; ++i)
        result[i] = static_cast<Out>(operation(arguments[i]...));
    };
    loop(out.data(), in.data()...);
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
