#include "kernels/simd/elementary.h"

#include "kernels/simd/simd.h"

#include <algorithm>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    using Vector = SCHWARZMG_WIDTH::Batch<double>;
    constexpr Index n_lanes = Vector::size;

    /// `function` does the vectors. `exactly` redoes each entry for which `is_tame` is false.
    template <typename Function, typename Test, typename Exact>
    void apply(const double *in, double *out, const Index size, const Function &function,
               const Test &is_tame, const Exact &exactly)
    {
      for (Index first = 0; first < size; first += n_lanes)
      {
        const Index count = std::min(n_lanes, size - first);
        std::array<double, n_lanes> entries = {};
        for (Index i = 0; count < n_lanes && i < n_lanes; ++i)
          entries[i] = in[first + std::min(i, count - 1)];
        const Vector x = Vector::load_unaligned(count < n_lanes ? entries.data() : in + first);
        const auto tame = is_tame(x);
        const Vector y = function(xsimd::select(tame, x, Vector(0.5)));
        if (count == n_lanes && xsimd::all(tame))
        {
          y.store_unaligned(out + first);
          continue;
        }
        std::array<double, n_lanes> flags = {};
        y.store_unaligned(entries.data());
        xsimd::select(tame, Vector(1.), Vector(0.)).store_unaligned(flags.data());
        for (Index i = 0; i < count; ++i)
          out[first + i] = flags[i] != 0 ? entries[i] : exactly(in[first + i]);
      }
    }

    /// Whole exponents are left to std::pow(), which gets results like 10² exactly.
    void apply_power(const double base, const double *in, double *out, const Index size)
    {
      const long double logarithm = std::log2(static_cast<long double>(base));
      const double high = static_cast<float>(logarithm);
      const auto low = static_cast<double>(logarithm - high);
      const Vector leading_bits =
        xsimd::bitwise_cast<Vector>(xsimd::batch<std::uint64_t, Vector::arch_type>(~0ULL << 24));
      apply(
        in, out, size,
        [=](const Vector &x)
        {
          // With 29 and 24 bits in its factors, the large part of the exponent is exact.
          const Vector head = x & leading_bits;
          const Vector rest = M_LN2 * ((x - head) * high + x * low);
          return xsimd::exp2(head * high) * (1 + rest * (1 + 0.5 * rest));
        },
        [=](const Vector &x) { return (xsimd::abs(x * high) < 64.) & (xsimd::trunc(x) != x); },
        [base](const double x) {
          return x == 0 ? 1. : x == 1 ? base : std::isnan(x) ? x : std::pow(base, x);
        });
    }
  } // namespace

  template <Index bits>
  void apply_to_vectors(const Elementary function, const double base, const double *in, double *out,
                        const Index size)
  {
    const auto within = [](const double low, const double high)
    { return [=](const Vector &x) { return (x >= low) & (x <= high); }; };
    switch (function)
    {
      case Elementary::abs:
        std::transform(in, in + size, out, [](const double x) { return std::abs(x); });
        return;
      case Elementary::sqrt:
        return apply(
          in, out, size, [](const Vector &x) { return xsimd::sqrt(x); }, within(0, HUGE_VAL),
          [](const double x) { return std::sqrt(x); });
      case Elementary::exp:
        return apply(
          in, out, size, [](const Vector &x) { return xsimd::exp(x); }, within(-700, 700),
          [](const double x) { return std::exp(x); });
      case Elementary::log:
        return apply(
          in, out, size, [](const Vector &x) { return xsimd::log(x); }, within(1e-300, 1e300),
          [](const double x) { return std::log(x); });
      case Elementary::sin:
        return apply(
          in, out, size, [](const Vector &x) { return xsimd::sin(x); }, within(-1e5, 1e5),
          [](const double x) { return std::sin(x); });
      case Elementary::cos:
        return apply(
          in, out, size, [](const Vector &x) { return xsimd::cos(x); }, within(-1e5, 1e5),
          [](const double x) { return std::cos(x); });
      case Elementary::tanh:
        return apply(
          in, out, size, [](const Vector &x) { return xsimd::tanh(x); }, within(-300, 300),
          [](const double x) { return std::tanh(x); });
      case Elementary::power:
        return apply_power(base, in, out, size);
    }
  }

  template void apply_to_vectors<SCHWARZMG_SIMD_BITS>(Elementary, double, const double *, double *,
                                                      Index);
} // namespace SchwarzMG::internal
