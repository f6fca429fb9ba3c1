#include "kernels/sweeps/hartley.h"

#include "kernels/simd/simd.h"

#include <kissfft/kissfft.hh>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /**
     * The scalar for KISS FFT, which then transforms one line in each lane. The conversions from
     * and to double serve its twiddle factors.
     */
    template <typename Number>
    struct Lanes
    {
      Lanes(const double x = 0) : value(static_cast<Number>(x)) {}
      explicit Lanes(const Batch<Number> &value) : value(value) {}
      operator double() const { return value.get(0); }

      Lanes &operator+=(const Lanes &other) { return *this = Lanes(value + other.value); }
      Lanes &operator-=(const Lanes &other) { return *this = Lanes(value - other.value); }
      Lanes &operator*=(const Lanes &other) { return *this = Lanes(value * other.value); }
      Lanes operator-() const { return Lanes(-value); }

      Batch<Number> value;
    };

    // As templates they take no other operand, so a mixed product is one of doubles.
    template <typename Number>
    Lanes<Number> operator+(Lanes<Number> a, const Lanes<Number> &b)
    {
      return a += b;
    }

    template <typename Number>
    Lanes<Number> operator-(Lanes<Number> a, const Lanes<Number> &b)
    {
      return a -= b;
    }

    template <typename Number>
    Lanes<Number> operator*(Lanes<Number> a, const Lanes<Number> &b)
    {
      return a *= b;
    }
  } // namespace

  template <typename Number>
  struct Hartley<Number>::Fourier
  {
    explicit Fourier(const Index size) : fft(size, false), in(size), out(size) {}

    kissfft<Lanes<Number>> fft;
    std::vector<std::complex<Lanes<Number>>> in, out;
  };

  template <typename Number>
  Hartley<Number>::Hartley(const Index n_cells, const Index nodes_per_cell)
    : n_cells(n_cells), n(nodes_per_cell)
  {
  }

  template <typename Number>
  Hartley<Number>::~Hartley() = default;

  template <typename Number>
  void Hartley<Number>::apply(const Number *in, const Index *in_offsets, Number *out,
                              const Index *out_offsets) const
  {
    Fourier *fourier = &transforms.own(n_cells);
    std::complex<Lanes<Number>> *line = fourier->in.data();
    std::complex<Lanes<Number>> *waves = fourier->out.data();
    const Batch<Number> half(Number(0.5));
    for (Index i = 0; i < n; i += 2)
    {
      // The real and the imaginary part carry a node each. A last one without a partner is both.
      const Index partner = std::min(i + 1, n - 1);
      for (Index c = 0; c < n_cells; ++c)
        line[c] = {Lanes<Number>(load(in + in_offsets[c * n + i])),
                   Lanes<Number>(load(in + in_offsets[c * n + partner]))};
      fourier->fft.transform(line, waves);
      for (Index k = 0; k < n_cells; ++k)
      {
        const std::complex<Lanes<Number>> &own = waves[k];
        const std::complex<Lanes<Number>> &mirror = waves[k == 0 ? 0 : n_cells - k];
        const Batch<Number> real = own.real().value, imaginary = own.imag().value;
        const Batch<Number> other_real = mirror.real().value, other_imaginary = mirror.imag().value;
        store(out + out_offsets[k * n + partner],
              half * ((imaginary + other_imaginary) + (real - other_real)));
        store(out + out_offsets[k * n + i],
              half * ((real + other_real) - (imaginary - other_imaginary)));
      }
    }
  }

  template class Hartley<float>;
  template class Hartley<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
