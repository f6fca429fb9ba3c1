#include "kernels/dense/modes.h"

namespace SchwarzMG::internal
{
  std::array<ModalBlock, 2> blocks_of(const Modes &modes, const std::vector<double> &weights)
  {
    const Index n_odd = modes.has_parity ? length(weights) / 2 : 0;
    const auto block = [&](const Index half)
    {
      const Index n = half == 0 ? length(weights) - n_odd : n_odd;
      ModalBlock result{Matrix(n, n), Matrix(n, n)};
      for (Index i = 0; i < n; ++i)
        for (Index node = 0; node < n; ++node)
        {
          result.to_modes(i, node) = modes.vectors(modes.has_parity ? 2 * i + half : i, node);
          result.to_nodes(node, i) = weights[node] * result.to_modes(i, node);
        }
      return result;
    };
    return {block(0), block(1)};
  }
} // namespace SchwarzMG::internal
