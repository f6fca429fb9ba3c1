#include "direct/axis_costs.h"

#include <algorithm>
#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
#ifdef SCHWARZMG_WITH_FFT
    constexpr bool has_fft = true;
#else
    constexpr bool has_fft = false;
#endif
  } // namespace

  double fft_flops(Index n_cells, const Index nodes_per_cell)
  {
    // In terms of a dense product, which runs nearer to the peak. Large prime factors are slow.
    double flops = 20 + 6. * nodes_per_cell;
    for (Index factor = 2; n_cells > 1; factor = factor * factor < n_cells ? factor + 1 : n_cells)
      for (; n_cells % factor == 0; n_cells /= factor)
        flops += factor <= 5 ? 8 * std::log2(factor) : 10. * factor;
    return flops;
  }

  bool fft_pays(const Index n_cells, const Index nodes_per_cell)
  {
    return has_fft && n_cells >= 3 &&
           fft_flops(n_cells, nodes_per_cell) < static_cast<double>(n_cells * nodes_per_cell);
  }

  bool takes_fft(const std::vector<double> &widths, const Index nodes_per_cell)
  {
    // The widths differ by the rounding of the edges, which refinement makes up for.
    const auto [narrowest, widest] = std::minmax_element(widths.begin(), widths.end());
    return *widest - *narrowest <= (1e-12 + 1e-15 * length(widths)) * *widest &&
           fft_pays(length(widths), nodes_per_cell);
  }
} // namespace SchwarzMG::internal
