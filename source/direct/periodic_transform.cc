#include "direct/periodic_transform.h"

#include "direct/axis_costs.h"
#include "direct/periodic_modes.h"
#include "kernels/simd/buffer.h"
#include "kernels/sweeps/hartley.h"

#include <cmath>
#include <stdexcept>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    std::vector<double> all_eigenvalues(const std::vector<Modes> &by_wave)
    {
      std::vector<double> values;
      for (const Modes &wave : by_wave)
        values.insert(values.end(), wave.eigenvalues.begin(), wave.eigenvalues.end());
      return values;
    }

    /// It serves whole axes only, so it takes no scales and all nodes must be fresh.
    template <typename Number>
    class PeriodicTransform final : public ModalTransform<Number>
    {
    public:
      PeriodicTransform(const Index n_cells, const Index n, const std::vector<Modes> &modes)
        : ModalTransform<Number>(all_eigenvalues(modes),
                                 n_cells * n * (4. * n + 2.5 * std::log2(n_cells))),
          hartley(n_cells, n), places(n_cells * n)
      {
        Index first = 0;
        for (Index k = 0; k < length(modes); ++k)
        {
          const Index size = length(modes[k].eigenvalues);
          by_wave.push_back(
            {ModalTransform<Number>::create(modes[k], std::vector<double>(size, 1.)), first, size});
          for (Index i = 0; i < size; ++i)
            places[(i < n ? k : n_cells - k) * n + i % n] = (first + i) * lanes<Number>;
          first += size;
        }
        for (Index i = 0; i < 2 * n; ++i)
          in_block.push_back(i * lanes<Number>);
      }

      void to_modes(Lines<const Number> in, Lines<Number> out, const Index n_lines,
                    const Number *scales) const override
      {
        require(scales == nullptr);
        Number *waves = own_waves();
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          hartley.apply(in.data, in.offsets, waves, places.data());
          for (const Wave &wave : by_wave)
            wave.transform->to_modes(waves_of<const Number>(wave, waves),
                                     {out.data, out.offsets + wave.first, 0}, 1, nullptr);
        }
      }

      void add_from_modes(Lines<const Number> in, Lines<Number> out, const Index n_lines,
                          const Range fresh) const override
      {
        require(fresh.size() == length(places));
        Number *waves = own_waves();
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          for (const Wave &wave : by_wave)
            wave.transform->add_from_modes({in.data, in.offsets + wave.first, 0},
                                           waves_of<Number>(wave, waves), 1, {0, wave.size});
          hartley.apply(waves, places.data(), out.data, out.offsets);
        }
      }

      void add_solution(Lines<const Number> in, Lines<Number> out, const Index n_lines,
                        const Number *shifts, const Index shift_step,
                        const Range fresh) const override
      {
        require(fresh.size() == length(places));
        Number *waves = own_waves();
        for (Index line = 0; line < n_lines; ++line, in.data += in.step, out.data += out.step)
        {
          hartley.apply(in.data, in.offsets, waves, places.data());
          for (const Wave &wave : by_wave)
            wave.transform->add_solution(waves_of<const Number>(wave, waves),
                                         waves_of<Number>(wave, waves), 1,
                                         shifts + line * shift_step, 0, {0, wave.size});
          hartley.apply(waves, places.data(), out.data, out.offsets);
        }
      }

    private:
      struct Wave
      {
        std::unique_ptr<ModalTransform<Number>> transform;
        Index first, size; ///< Its modes.
      };

      static void require(const bool condition)
      {
        if (!condition)
          throw std::logic_error("The transform by FFT cannot serve a subdomain.");
      }

      /// Room for one line after the Hartley transform, block by wave.
      Number *own_waves() const { return workspaces.own(length(places) * lanes<Number>).data(); }

      template <typename Entry>
      Lines<Entry> waves_of(const Wave &wave, Number *waves) const
      {
        return {waves + wave.first * lanes<Number>, in_block.data(), 0};
      }

      Hartley<Number> hartley;
      std::vector<Wave> by_wave;
      PerThread<Buffer<Number>> workspaces;
      std::vector<Index> places; ///< In those, as [wave number][node].
      std::vector<Index> in_block;
    };
  } // namespace

  template <typename Number>
  std::unique_ptr<ModalTransform<Number>> make_periodic_transform([[maybe_unused]] const Axis &axis)
  {
#ifdef SCHWARZMG_WITH_FFT
    if (axis.is_periodic() && !axis.layers && takes_fft(axis.widths, axis.reference.n))
      return std::make_unique<PeriodicTransform<Number>>(axis.n_cells(), axis.reference.n,
                                                         periodic_modes(axis));
#endif
    return nullptr;
  }

  template std::unique_ptr<ModalTransform<float>> make_periodic_transform(const Axis &);
  template std::unique_ptr<ModalTransform<double>> make_periodic_transform(const Axis &);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
