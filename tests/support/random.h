#pragma once

#include "base/matrix.h"
#include "kernels/simd/buffer.h"

#include <cmath>
#include <random>
#include <vector>

namespace SchwarzMG::tests
{
  using namespace internal;

  class Random
  {
  public:
    explicit Random(const unsigned int seed) : engine(seed) {}

    double real(const double lower = -1, const double upper = 1)
    {
      return std::uniform_real_distribution<>(lower, upper)(engine);
    }
    int integer(const int least, const int most)
    {
      return std::uniform_int_distribution<>(least, most)(engine);
    }
    bool coin() { return integer(0, 1) == 1; }

    template <typename Number>
    Buffer<Number> buffer(const Index size)
    {
      Buffer<Number> result(size);
      std::generate_n(result.data(), size, [this] { return real(); });
      return result;
    }

    template <typename Vector>
    void fill(Vector &vector)
    {
      std::generate(vector.begin(), vector.end(), [this] { return real(); });
    }

    std::mt19937 engine;
  };

  /// max |a - b| / max |b|, or infinity if there is a NaN.
  template <typename A, typename B>
  double relative_difference(const A &a, const B &b)
  {
    double difference = 0;
    double scale = 0;
    for (Index i = 0; i < length(b); ++i)
    {
      const double gap = std::abs(static_cast<double>(a[i]) - b[i]);
      difference = std::isnan(gap) ? HUGE_VAL : std::max(difference, gap);
      scale = std::max<double>(scale, std::abs(b[i]));
    }
    return difference / scale;
  }

  template <typename Number>
  constexpr double kernel_tolerance = std::is_same_v<Number, float> ? 2e-5 : 1e-13;
} // namespace SchwarzMG::tests
