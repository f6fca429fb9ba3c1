#pragma once

#include "base/matrix.h"

#include <memory>
#include <vector>

namespace SchwarzMG::internal
{
  /// Lines of SIMD vectors whose nodes lie anywhere: node i of line l is at l * step + offsets[i].
  template <typename Number>
  struct Lines
  {
    Number *data;
    const Index *offsets;
    Index step;
  };

  /// The solution of L S = M S Λ with Sᵀ M S = I.
  struct Modes
  {
    std::vector<double> eigenvalues; ///< Only the first may be zero.
    Matrix vectors;                  ///< Sᵀ, that is [mode][node].
    bool has_parity = false;         ///< The modes are even and odd by turns, the first one even.
  };

  /**
   * One direction of fast diagonalization, with the weights W folded into the way back. A line of
   * m nodes takes m² multiply-adds each way, and half of that if the modes have a parity.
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

    /// out = Sᵀ in, which may be in place.
    virtual void to_modes(Lines<const Number> in, Lines<Number> out, Index n_lines) const = 0;

    /// out += W S in
    virtual void add_from_modes(Lines<const Number> in, Lines<Number> out, Index n_lines) const = 0;

    /// out += W S (Λ + shift)⁺ Sᵀ in. Line l has its vector of shifts at l * shift_step.
    virtual void add_solution(Lines<const Number> in, Lines<Number> out, Index n_lines,
                              const Number *shifts, Index shift_step) const = 0;

  protected:
    explicit ModalTransform(const Modes &modes)
      : spectrum(modes.eigenvalues.begin(), modes.eigenvalues.end()),
        flops((modes.has_parity ? 1. : 2.) * spectrum.size() * spectrum.size())
    {
    }

  private:
    std::vector<Number> spectrum;
    double flops;
  };
} // namespace SchwarzMG::internal
