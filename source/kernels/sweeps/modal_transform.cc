#include "kernels/sweeps/modal_transform.h"

#include "kernels/sweeps/line_kernels.h"
#include "kernels/sweeps/panel_transform.h"
#include "kernels/sweeps/tensor_product.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /// Up to these lengths a line beats the blocked kernel. AVX-512 has twice the registers.
    constexpr int longest_with_parity = simd_bits == 512 ? 28 : 22;
    constexpr int longest_general = simd_bits == 512 ? 24 : 16;

    template <typename Number>
    void pack(const Modes &modes, const std::vector<double> &weights,
              std::vector<Coefficient<Number>> &forward, std::vector<Coefficient<Number>> &backward)
    {
      for (const ModalBlock &block : blocks_of(modes, weights))
      {
        append_columns(forward, block.to_modes);
        append_columns(backward, block.to_nodes);
      }
    }

    /// The transform for lines of `m` nodes. Without a parity all modes count as even.
    template <typename Number, int m, bool has_parity>
    class ShortTransform final : public ModalTransform<Number>
    {
    public:
      ShortTransform(const Modes &modes, const std::vector<double> &weights)
        : ModalTransform<Number>(modes)
      {
        pack(modes, weights, forward, backward);
      }

      __attribute__((flatten)) void to_modes(Lines<const Number> in, Lines<Number> out,
                                             const Index n_lines,
                                             const Number *scales) const override
      {
        const Coefficient<Number> *matrix = forward.data();
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          Batch<Number> modes[m];
          analyze<true>(matrix, in, scales == nullptr ? nullptr : scales + line * in.step, modes);
          for (int i = 0; i < m; ++i)
            store(out.data + out.offsets[mode_at(i)], modes[i]);
        }
      }

      __attribute__((flatten)) void add_from_modes(Lines<const Number> in, Lines<Number> out,
                                                   const Index n_lines,
                                                   const Range fresh) const override
      {
        const Coefficient<Number> *matrix = backward.data();
        const std::uint64_t mask = bits_of(fresh);
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          Batch<Number> modes[m];
          for (int i = 0; i < m; ++i)
            modes[i] = load(in.data + in.offsets[mode_at(i)]);
          synthesize<true>(matrix, modes, out, mask);
        }
      }

      __attribute__((flatten)) void add_solution(Lines<const Number> in, Lines<Number> out,
                                                 const Index n_lines, const Number *shifts,
                                                 const Index shift_step,
                                                 const Range fresh) const override
      {
        const Coefficient<Number> *there = forward.data();
        const Coefficient<Number> *back = backward.data();
        const Number *eigenvalues = this->eigenvalues().data();
        const std::uint64_t mask = bits_of(fresh);
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          Batch<Number> modes[m];
          analyze<false>(there, in, nullptr, modes);
          const Batch<Number> shift = load(shifts + line * shift_step);
          modes[0] = divide_or_zero(modes[0], shift + eigenvalues[0]);
          for (int i = 1; i < m; ++i)
            modes[i] /= shift + eigenvalues[mode_at(i)];
          synthesize<false>(back, modes, out, mask);
        }
      }

    private:
      static constexpr int n_odd = has_parity ? m / 2 : 0;
      static constexpr int n_even = m - n_odd;

      /// In registers, the even modes come first.
      static constexpr int mode_at(const int i)
      {
        return !has_parity ? i : i < n_even ? 2 * i : 2 * (i - n_even) + 1;
      }

      static std::uint64_t bits_of(const Range range)
      {
        return (std::uint64_t(1) << range.end) - (std::uint64_t(1) << range.begin);
      }

      template <bool streams>
      static SCHWARZMG_INLINE void analyze(const Coefficient<Number> *matrix,
                                           const Lines<const Number> &in, const Number *scales,
                                           Batch<Number> *modes)
      {
        const auto node = [&](const int i, int /*side*/)
        {
          if constexpr (streams)
            prefetch_ahead(in.data + in.offsets[i]);
          return load(in.data + in.offsets[i]);
        };
        const auto scaled_node = [&](const int i, const int side)
        {
          prefetch_ahead(scales + in.offsets[i]);
          return node(i, side) * load(scales + in.offsets[i]);
        };
        if constexpr (has_parity)
        {
          Folded<m, Number> line;
          if (scales == nullptr)
            line.read(node);
          else
            line.read(scaled_node);
          multiply<n_odd, n_odd>(multiply<n_even, n_even>(matrix, line.even, modes), line.odd,
                                 modes + n_even);
        }
        else
        {
          Batch<Number> line[m];
          if (scales == nullptr)
            for (int i = 0; i < m; ++i)
              line[i] = node(i, 0);
          else
            for (int i = 0; i < m; ++i)
              line[i] = scaled_node(i, 0);
          multiply<m, m>(matrix, line, modes);
        }
      }

      template <bool streams>
      static SCHWARZMG_INLINE void synthesize(const Coefficient<Number> *matrix,
                                              const Batch<Number> *modes, const Lines<Number> &out,
                                              std::uint64_t fresh)
      {
        asm volatile("" : "+r"(fresh)); // Testing a bit costs less than keeping a flag per node.
        const auto node = [&](const int i, int /*side*/, Batch<Number> value)
        {
          Number *target = out.data + out.offsets[i];
          if constexpr (streams)
            prefetch_ahead(target);
          if ((fresh >> i & 1) == 0)
            value += load(target);
          store(target, value);
        };
        if constexpr (has_parity)
        {
          Folded<m, Number> line;
          multiply<n_odd, n_odd>(multiply<n_even, n_even>(matrix, modes, line.even), modes + n_even,
                                 line.odd);
          line.write(node);
        }
        else
        {
          Batch<Number> line[m];
          multiply<m, m>(matrix, modes, line);
          for (int i = 0; i < m; ++i)
            node(i, 0, line[i]);
        }
      }

      std::vector<Coefficient<Number>> forward, backward;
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
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
