#pragma once

#include "base/matrix.h"
#include "kernels/simd/lanes.h"

#include <vector>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// A panel is [node][panel_vectors][lane]: as many lines as one register block can take.
  constexpr Index panel_vectors = simd_bits == 512 ? 4 : 2;

  template <typename Number>
  constexpr Index panel_width = panel_vectors *lanes<Number>;

  /// A register-blocked product of a dense matrix of any size with a panel.
  template <typename Number>
  class PanelProduct
  {
  public:
    PanelProduct() = default;
    explicit PanelProduct(const Matrix &matrix);

    /// out = A in, in the first `n_vectors` vectors.
    void apply(const Number *in, Number *out, Index n_vectors) const;

  private:
    struct Group
    {
      Index n_blocks = 0;
      Index n_rows = 0; ///< Of each block.
    };

    std::array<Group, 2> groups; ///< Their blocks differ by one row, so that none is padded.
    Index n_columns = 0;
    std::vector<Number> packed; ///< [block][column][row in block]
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
