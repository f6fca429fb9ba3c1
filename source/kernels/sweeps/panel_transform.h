#pragma once

#include "kernels/dense/panel_product.h"
#include "kernels/simd/buffer.h"
#include "kernels/sweeps/modal_transform.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * The modal transform for lines of any length. It copies a few lines into a panel, folds them
   * into an even and an odd half if the modes have a parity, and multiplies block by block.
   */
  template <typename Number>
  class PanelTransform final : public ModalTransform<Number>
  {
  public:
    PanelTransform(const Modes &modes, const std::vector<double> &weights);

    void to_modes(Lines<const Number> in, Lines<Number> out, Index n_lines,
                  const Number *scales) const override;
    void add_from_modes(Lines<const Number> in, Lines<Number> out, Index n_lines,
                        Range fresh) const override;
    void add_solution(Lines<const Number> in, Lines<Number> out, Index n_lines,
                      const Number *shifts, Index shift_step, Range fresh) const override;

  private:
    /// A thread's lines at the nodes, and their modes.
    struct Panels
    {
      explicit Panels(const Index size) : nodal(size * panel_width<Number>), modal(nodal.size()) {}

      Buffer<Number> nodal, modal;
    };

    /// Fills the modes from `width` lines.
    void analyze(Lines<const Number> in, Index width, const Number *scales, Panels &panels) const;

    /// Adds the transform of the modes to `width` lines.
    void synthesize(Lines<Number> out, Index width, Range fresh, Panels &panels) const;

    /// Where a mode is in the panel: the even ones come first.
    Number *modal_row(const Index mode, Panels &panels) const
    {
      return &panels
                .modal[(n_odd == 0 ? mode : mode / 2 + mode % 2 * n_even) * panel_width<Number>];
    }

    Index size;
    Index n_odd;                                           ///< 0 without a parity.
    Index n_even;                                          ///< All modes without a parity.
    std::array<PanelProduct<Number>, 2> forward, backward; ///< [even, odd]
    PerThread<Panels> workspaces;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
