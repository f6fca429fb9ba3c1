// Prints one core's peak operations per second in float and in double, and its bytes per second.

#include "base/stopwatch.h"
#include "kernels/simd/simd.h"
#include "kernels/simd/vector_operations.h"

#include <iostream>

using namespace SchwarzMG::internal;
using namespace SchwarzMG::internal::SCHWARZMG_WIDTH;

namespace
{
  template <typename Task>
  double best_rate(const double amount, const Task &task)
  {
    double best = 0;
    for (int trial = 0; trial < 5; ++trial)
    {
      const Stopwatch stopwatch;
      task();
      best = std::max(best, amount / stopwatch.seconds());
    }
    return best;
  }

  /// Enough independent multiply-adds to fill every pipeline.
  template <typename Number>
  double peak_flops()
  {
    constexpr Index n_chains = 12;
    constexpr Index n_steps = 20'000'000;
    Buffer<Number> data(n_chains * lanes<Number>);
    return best_rate(2. * n_steps * data.size(),
                     [&]
                     {
                       Batch<Number> chains[n_chains];
                       for (Index c = 0; c < n_chains; ++c)
                         chains[c] = load(&data[c * lanes<Number>]);
                       for (Index step = 0; step < n_steps; ++step)
                         for (Batch<Number> &chain : chains)
                           chain = xsimd::fma(chain, Batch<Number>(Number(0.5)),
                                              Batch<Number>(Number(1)));
                       for (Index c = 0; c < n_chains; ++c)
                         store(&data[c * lanes<Number>], chains[c]);
                     });
  }

  /// y += a x on arrays beyond any cache, counted as two reads and one write.
  double bandwidth()
  {
    const Buffer<double> x(40'000'000);
    Buffer<double> y(x.size());
    return best_rate(24. * x.size(), [&] { add_scaled(y, 2, x); });
  }
} // namespace

int main()
{
  std::cout << peak_flops<float>() << ' ' << peak_flops<double>() << ' ' << bandwidth() << '\n';
}
