#include "kernels/panel_transform.h"

#include "kernels/simd.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Calls `process(in, out, first line, width)` for as many lines at a time as fill a panel.
    template <typename Number, typename Process>
    void for_each_panel(const Lines<const Number> &in, const Lines<Number> &out,
                        const Index n_lines, const Process &process)
    {
      const Index n_panels = ceil_div(n_lines, panel_vectors);
      for (Index panel = 0; panel < n_panels; ++panel)
      {
        const Range lines = share(n_lines, n_panels, panel);
        process(Lines<const Number>{in.data + lines.begin * in.step, in.offsets, in.step},
                Lines<Number>{out.data + lines.begin * out.step, out.offsets, out.step},
                lines.begin, lines.size());
      }
    }

    /// Calls `visit(v)` for v < width, unrolled.
    template <typename Visitor>
    SCHWARZMG_INLINE void for_each_vector(const Index width, const Visitor &visit)
    {
      for (Index v = 0; v < panel_vectors; ++v)
        if (v < width)
          visit(v);
    }
  } // namespace

  template <typename Number>
  PanelTransform<Number>::PanelTransform(const Modes &modes, const std::vector<double> &weights)
    : ModalTransform<Number>(modes), size(length(weights)), n_odd(modes.has_parity ? size / 2 : 0),
      n_even(size - n_odd), nodal(size * panel_width<Number>), modal(nodal.size())
  {
    for (int half = 0; half < 2; ++half)
    {
      const Index n = half == 0 ? n_even : n_odd;
      Matrix to(n, n);
      Matrix from(n, n);
      for (Index i = 0; i < n; ++i)
        for (Index node = 0; node < n; ++node)
        {
          to(i, node) = modes.vectors(modes.has_parity ? 2 * i + half : i, node);
          from(node, i) = weights[node] * to(i, node);
        }
      forward[half] = PanelProduct<Number>(to);
      backward[half] = PanelProduct<Number>(from);
    }
  }

  template <typename Number>
  void PanelTransform<Number>::analyze(const Lines<const Number> in, const Index width) const
  {
    const Index odd_start = n_even * panel_width<Number>;
    for (Index i = 0; i < n_even; ++i)
    {
      const Number *node = in.data + in.offsets[i];
      const Number *mirror = in.data + in.offsets[size - 1 - i];
      Number *row = nodal.data() + i * panel_width<Number>;
      if (i < n_odd)
        for_each_vector(width,
                        [&](const Index v)
                        {
                          prefetch_ahead(node + v * in.step);
                          prefetch_ahead(mirror + v * in.step);
                          const Batch<Number> a = load(node + v * in.step);
                          const Batch<Number> b = load(mirror + v * in.step);
                          store(row + v * lanes<Number>, a + b);
                          store(row + odd_start + v * lanes<Number>, a - b);
                        });
      else
        for_each_vector(width,
                        [&](const Index v)
                        {
                          prefetch_ahead(node + v * in.step);
                          store(row + v * lanes<Number>, load(node + v * in.step));
                        });
    }
    forward[0].apply(nodal.data(), modal.data(), width);
    forward[1].apply(nodal.data() + odd_start, modal.data() + odd_start, width);
  }

  template <typename Number>
  void PanelTransform<Number>::synthesize(const Lines<Number> out, const Index width) const
  {
    const Index odd_start = n_even * panel_width<Number>;
    backward[0].apply(modal.data(), nodal.data(), width);
    backward[1].apply(modal.data() + odd_start, nodal.data() + odd_start, width);
    for (Index i = 0; i < n_even; ++i)
    {
      Number *node = out.data + out.offsets[i];
      Number *mirror = out.data + out.offsets[size - 1 - i];
      const Number *row = nodal.data() + i * panel_width<Number>;
      if (i < n_odd)
        for_each_vector(width,
                        [&](const Index v)
                        {
                          prefetch_ahead(node + v * out.step);
                          prefetch_ahead(mirror + v * out.step);
                          const Batch<Number> even = load(row + v * lanes<Number>);
                          const Batch<Number> odd = load(row + odd_start + v * lanes<Number>);
                          add_to(node + v * out.step, even + odd);
                          add_to(mirror + v * out.step, even - odd);
                        });
      else
        for_each_vector(width,
                        [&](const Index v)
                        {
                          prefetch_ahead(node + v * out.step);
                          add_to(node + v * out.step, load(row + v * lanes<Number>));
                        });
    }
  }

  template <typename Number>
  void PanelTransform<Number>::to_modes(const Lines<const Number> in, const Lines<Number> out,
                                        const Index n_lines) const
  {
    for_each_panel(in, out, n_lines,
                   [this](const auto source, const auto target, Index, const Index width)
                   {
                     analyze(source, width);
                     for (Index mode = 0; mode < size; ++mode)
                     {
                       const Number *row = modal_row(mode);
                       Number *line = target.data + target.offsets[mode];
                       for_each_vector(
                         width, [&](const Index v)
                         { store(line + v * target.step, load(row + v * lanes<Number>)); });
                     }
                   });
  }

  template <typename Number>
  void PanelTransform<Number>::add_from_modes(const Lines<const Number> in, const Lines<Number> out,
                                              const Index n_lines) const
  {
    for_each_panel(in, out, n_lines,
                   [this](const auto source, const auto target, Index, const Index width)
                   {
                     for (Index mode = 0; mode < size; ++mode)
                     {
                       Number *row = modal_row(mode);
                       const Number *line = source.data + source.offsets[mode];
                       for_each_vector(
                         width, [&](const Index v)
                         { store(row + v * lanes<Number>, load(line + v * source.step)); });
                     }
                     synthesize(target, width);
                   });
  }

  template <typename Number>
  void PanelTransform<Number>::add_solution(const Lines<const Number> in, const Lines<Number> out,
                                            const Index n_lines, const Number *shifts,
                                            const Index shift_step) const
  {
    for_each_panel(in, out, n_lines,
                   [&](const auto source, const auto target, const Index first, const Index width)
                   {
                     analyze(source, width);
                     for (Index mode = 0; mode < size; ++mode)
                     {
                       Number *row = modal_row(mode);
                       const Number eigenvalue = this->eigenvalues()[mode];
                       for_each_vector(width,
                                       [&](const Index v)
                                       {
                                         const Batch<Number> divisor =
                                           load(shifts + (first + v) * shift_step) + eigenvalue;
                                         store(
                                           row + v * lanes<Number>,
                                           divide_or_zero(load(row + v * lanes<Number>), divisor));
                                       });
                     }
                     synthesize(target, width);
                   });
  }

  template class PanelTransform<float>;
  template class PanelTransform<double>;
} // namespace SchwarzMG::internal
