#include "kernels/sweeps/panel_transform.h"

#include "kernels/simd/simd.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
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
      n_even(size - n_odd)
  {
    const std::array<ModalBlock, 2> blocks = blocks_of(modes, weights);
    for (int half = 0; half < 2; ++half)
    {
      forward[half] = PanelProduct<Number>(blocks[half].to_modes);
      backward[half] = PanelProduct<Number>(blocks[half].to_nodes);
    }
  }

  template <typename Number>
  void PanelTransform<Number>::analyze(const Lines<const Number> in, const Index width,
                                       const Number *scales, Panels &panels) const
  {
    const auto get = [&](const Number *source)
    { return scales == nullptr ? load(source) : load(source) * load(scales + (source - in.data)); };
    const Index odd_start = n_even * panel_width<Number>;
    for (Index i = 0; i < n_even; ++i)
    {
      const Number *node = in.data + in.offsets[i];
      const Number *mirror = in.data + in.offsets[size - 1 - i];
      Number *row = panels.nodal.data() + i * panel_width<Number>;
      if (i < n_odd)
        for_each_vector(width,
                        [&](const Index v)
                        {
                          prefetch_ahead(node + v * in.step);
                          prefetch_ahead(mirror + v * in.step);
                          const Batch<Number> a = get(node + v * in.step);
                          const Batch<Number> b = get(mirror + v * in.step);
                          store(row + v * lanes<Number>, a + b);
                          store(row + odd_start + v * lanes<Number>, a - b);
                        });
      else
        for_each_vector(width,
                        [&](const Index v)
                        {
                          prefetch_ahead(node + v * in.step);
                          store(row + v * lanes<Number>, get(node + v * in.step));
                        });
    }
    forward[0].apply(panels.nodal.data(), panels.modal.data(), width);
    forward[1].apply(panels.nodal.data() + odd_start, panels.modal.data() + odd_start, width);
  }

  template <typename Number>
  void PanelTransform<Number>::synthesize(const Lines<Number> out, const Index width,
                                          const Range fresh, Panels &panels) const
  {
    const auto put = [fresh](const Index node, Number *target, const Batch<Number> &value)
    { store(target, fresh.contains(node) ? value : value + load(target)); };
    const Index odd_start = n_even * panel_width<Number>;
    backward[0].apply(panels.modal.data(), panels.nodal.data(), width);
    backward[1].apply(panels.modal.data() + odd_start, panels.nodal.data() + odd_start, width);
    for (Index i = 0; i < n_even; ++i)
    {
      Number *node = out.data + out.offsets[i];
      Number *mirror = out.data + out.offsets[size - 1 - i];
      const Number *row = panels.nodal.data() + i * panel_width<Number>;
      if (i < n_odd)
        for_each_vector(width,
                        [&](const Index v)
                        {
                          prefetch_ahead(node + v * out.step);
                          prefetch_ahead(mirror + v * out.step);
                          const Batch<Number> even = load(row + v * lanes<Number>);
                          const Batch<Number> odd = load(row + odd_start + v * lanes<Number>);
                          put(i, node + v * out.step, even + odd);
                          put(size - 1 - i, mirror + v * out.step, even - odd);
                        });
      else
        for_each_vector(width,
                        [&](const Index v)
                        {
                          prefetch_ahead(node + v * out.step);
                          put(i, node + v * out.step, load(row + v * lanes<Number>));
                        });
    }
  }

  template <typename Number>
  void PanelTransform<Number>::to_modes(const Lines<const Number> in, const Lines<Number> out,
                                        const Index n_lines, const Number *scales) const
  {
    Panels &panels = workspaces.own(size);
    for_each_panel(
      in, out, n_lines,
      [&](const auto source, const auto target, const Index first, const Index width)
      {
        analyze(source, width, scales == nullptr ? nullptr : scales + first * in.step, panels);
        for (Index mode = 0; mode < size; ++mode)
        {
          const Number *row = modal_row(mode, panels);
          Number *line = target.data + target.offsets[mode];
          for_each_vector(width, [&](const Index v)
                          { store(line + v * target.step, load(row + v * lanes<Number>)); });
        }
      });
  }

  template <typename Number>
  void PanelTransform<Number>::add_from_modes(const Lines<const Number> in, const Lines<Number> out,
                                              const Index n_lines, const Range fresh) const
  {
    Panels &panels = workspaces.own(size);
    for_each_panel(in, out, n_lines,
                   [&](const auto source, const auto target, Index, const Index width)
                   {
                     for (Index mode = 0; mode < size; ++mode)
                     {
                       Number *row = modal_row(mode, panels);
                       const Number *line = source.data + source.offsets[mode];
                       for_each_vector(
                         width, [&](const Index v)
                         { store(row + v * lanes<Number>, load(line + v * source.step)); });
                     }
                     synthesize(target, width, fresh, panels);
                   });
  }

  template <typename Number>
  void PanelTransform<Number>::add_solution(const Lines<const Number> in, const Lines<Number> out,
                                            const Index n_lines, const Number *shifts,
                                            const Index shift_step, const Range fresh) const
  {
    Panels &panels = workspaces.own(size);
    for_each_panel(in, out, n_lines,
                   [&](const auto source, const auto target, const Index first, const Index width)
                   {
                     analyze(source, width, nullptr, panels);
                     for (Index mode = 0; mode < size; ++mode)
                     {
                       Number *row = modal_row(mode, panels);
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

                     // The lines of a panel are written node by node, which is not their order.
                     const bool may_overlap = fresh.size() < size;
                     for (Index node = fresh.begin; node < fresh.end && may_overlap; ++node)
                       for_each_vector(width,
                                       [&](const Index v) {
                                         store(target.data + target.offsets[node] + v * target.step,
                                               Batch<Number>(Number(0)));
                                       });
                     synthesize(target, width, may_overlap ? Range() : fresh, panels);
                   });
  }

  template class PanelTransform<float>;
  template class PanelTransform<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
