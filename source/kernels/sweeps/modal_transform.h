#pragma once

#include "kernels/dense/modes.h"
#include "kernels/simd/lanes.h"

#include <memory>
#include <vector>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// Lines of SIMD vectors whose nodes lie anywhere: node i of line l is at l * step + offsets[i].
  template <typename Number>
  struct Lines
  {
    Number *data;
    const Index *offsets;
    Index step;
  };

  /**
   * One direction of fast diagonalization, with the weights W folded into the way back. A line of
   * m nodes takes m² multiply-adds each way, and half of that if the modes have a parity. Each step
   * may be in place.
   */
  template <typename Number>
  class ModalTransform
  {
  public:
    /// Picks the fastest kernel for this length. If the modes have a parity, W must be even.
    static std::unique_ptr<ModalTransform> create(const Modes &modes,
                                                  const std::vector<double> &weights);

    virtual ~ModalTransform() = default;

    const std::vector<Number> &eigenvalues() const { return spectrum; }
    double flops_per_line() const { return flops; }

    /// out = Sᵀ in. Unless `scales` is null, it is laid out as `in` and multiplies it first.
    virtual void to_modes(Lines<const Number> in, Lines<Number> out, Index n_lines,
                          const Number *scales) const = 0;

    /// out += W S in. The `fresh` nodes of each line count as 0 before, whatever they hold.
    virtual void add_from_modes(Lines<const Number> in, Lines<Number> out, Index n_lines,
                                Range fresh) const = 0;

    /// out += W S (Λ + shift)⁺ Sᵀ in. Line l has its vector of shifts at l * shift_step. The
    /// lines of `out` may overlap, and are then taken in their order.
    virtual void add_solution(Lines<const Number> in, Lines<Number> out, Index n_lines,
                              const Number *shifts, Index shift_step, Range fresh) const = 0;

  protected:
    explicit ModalTransform(const Modes &modes)
      : spectrum(modes.eigenvalues.begin(), modes.eigenvalues.end()),
        flops((modes.has_parity ? 1. : 2.) * spectrum.size() * spectrum.size())
    {
    }

    ModalTransform(const std::vector<double> &eigenvalues, const double flops)
      : spectrum(eigenvalues.begin(), eigenvalues.end()), flops(flops)
    {
    }

  private:
    std::vector<Number> spectrum;
    double flops;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
