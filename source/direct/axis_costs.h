#pragma once

#include "base/index.h"

#include <vector>

namespace SchwarzMG::internal
{
  /// The operations per node of one transform of an axis by an FFT over its cells.
  double fft_flops(Index n_cells, Index nodes_per_cell);

  /// Whether the build has an FFT, and it beats the dense matrices of a uniform periodic axis.
  bool fft_pays(Index n_cells, Index nodes_per_cell);

  /// Whether a periodic axis with these cells is uniform, and the FFT pays.
  bool takes_fft(const std::vector<double> &widths, Index nodes_per_cell);
} // namespace SchwarzMG::internal
