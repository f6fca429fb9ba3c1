#include "kernels/modal_transform.h"

#include "kernels/line_kernels.h"
#include "kernels/panel_transform.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Up to these lengths a line beats the blocked kernel. AVX-512 has twice the registers.
    constexpr int longest_with_parity = simd_bits == 512 ? 28 : 22;
    constexpr int longest_general = simd_bits == 512 ? 24 : 16;

    /// The transform for lines of `m` nodes, on deal.II's kernels.
    template <typename Number, int m, bool has_parity>
    class ShortTransform final : public ModalTransform<Number>
    {
    public:
      ShortTransform(const Modes &modes, const std::vector<double> &weights)
        : ModalTransform<Number>(modes)
      {
        for (int mode = 0; mode < m; ++mode)
          for (int node = 0; node < m; ++node)
          {
            forward[mode * m + node] = modes.vectors(mode, node);
            backward[has_parity ? mode * m + node : node * m + mode] =
              weights[node] * modes.vectors(mode, node);
          }
      }

      __attribute__((flatten)) void to_modes(Lines<const Number> in, Lines<Number> out,
                                             const Index n_lines) const override
      {
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          Batch<Number> modes[m];
          for (int i = 0; i < m; ++i)
            prefetch_ahead(in.data + in.offsets[i]);
          analyze(in, modes);
          for (int i = 0; i < m; ++i)
            store(out.data + out.offsets[i], modes[i]);
        }
      }

      __attribute__((flatten)) void add_from_modes(Lines<const Number> in, Lines<Number> out,
                                                   const Index n_lines) const override
      {
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          Batch<Number> modes[m];
          for (int i = 0; i < m; ++i)
          {
            prefetch_ahead(out.data + out.offsets[i]);
            modes[i] = load(in.data + in.offsets[i]);
          }
          synthesize(modes, out);
        }
      }

      __attribute__((flatten)) void add_solution(Lines<const Number> in, Lines<Number> out,
                                                 const Index n_lines, const Number *shifts,
                                                 const Index shift_step) const override
      {
        const Number *eigenvalues = this->eigenvalues().data();
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          Batch<Number> modes[m];
          analyze(in, modes);
          const Batch<Number> shift = load(shifts + line * shift_step);
          modes[0] = divide_or_zero(modes[0], shift + eigenvalues[0]);
          for (int i = 1; i < m; ++i)
            modes[i] /= shift + eigenvalues[i];
          synthesize(modes, out);
        }
      }

    private:
      SCHWARZMG_INLINE void analyze(const Lines<const Number> &in, Batch<Number> *modes) const
      {
        Batch<Number> nodes[m];
        for (int i = 0; i < m; ++i)
          nodes[i] = load(in.data + in.offsets[i]);
        if constexpr (has_parity)
          multiply_hierarchical<m, false>(forward.data(), nodes, modes);
        else
          multiply_general<m, m>(forward.data(), nodes, modes);
      }

      SCHWARZMG_INLINE void synthesize(const Batch<Number> *modes, const Lines<Number> &out) const
      {
        Batch<Number> nodes[m];
        if constexpr (has_parity)
          multiply_hierarchical<m, true>(backward.data(), modes, nodes);
        else
          multiply_general<m, m>(backward.data(), modes, nodes);
        for (int i = 0; i < m; ++i)
          add_to(out.data + out.offsets[i], nodes[i]);
      }

      std::array<Coefficient<Number>, m * m> forward, backward;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<ModalTransform<Number>>
  ModalTransform<Number>::create(const Modes &modes, const std::vector<double> &weights)
  {
    using Pointer = std::unique_ptr<ModalTransform>;
    const Index size = length(weights);
    if (modes.has_parity && size <= longest_with_parity)
      return dispatch_length<2, longest_with_parity>(
        size, [&](auto m) { return Pointer(new ShortTransform<Number, m, true>(modes, weights)); });
    if (!modes.has_parity && size <= longest_general)
      return dispatch_length<2, longest_general>(
        size,
        [&](auto m) { return Pointer(new ShortTransform<Number, m, false>(modes, weights)); });
    return std::make_unique<PanelTransform<Number>>(modes, weights);
  }

  template class ModalTransform<SCHWARZMG_NUMBER>;
} // namespace SchwarzMG::internal
