#pragma once

#include "base/matrix.h"

#include <vector>

namespace SchwarzMG::internal
{
  /// The solution of L S = M S Λ with Sᵀ M S = I.
  struct Modes
  {
    std::vector<double> eigenvalues; ///< Only the first may be zero.
    Matrix vectors;                  ///< Sᵀ, that is [mode][node].
    bool has_parity = false;         ///< The modes are even and odd by turns, the first one even.
  };

  /// Sᵀ and W S, between the modes of one parity and the lower half of the nodes.
  struct ModalBlock
  {
    Matrix to_modes, to_nodes;
  };

  /// The even and the odd block. Without a parity the first is everything.
  std::array<ModalBlock, 2> blocks_of(const Modes &modes, const std::vector<double> &weights);
} // namespace SchwarzMG::internal
