#include "schwarz/jacobi_steps.h"

#include "discretization/operator/diagonal.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// The eigenvalues of the operator over its diagonal that the steps damp.
    struct Spectrum
    {
      /// Those below belong to functions that the next level has.
      static constexpr double least = 0.2;

      /// On lines of random cells and ν it is 2.2, or 2.3 with a Penalty factor of 1.1. No
      /// eigenvalue is amplified up to the sum of both.
      static constexpr double largest = 2.2;
    };
  } // namespace

  template <typename Number>
  JacobiSteps<Number>::JacobiSteps(LaplaceOperator<Number> &matrix,
                                   const LaplaceOperator<double> &exact, const int n_steps)
    : matrix(matrix), inverse_diagonal(Diagonal(exact).inverse<Number>())
  {
    constexpr double least = Spectrum::least, largest = Spectrum::largest;
    for (int step = 0; step < n_steps; ++step)
      factors.push_back(
        2 / (largest + least + (largest - least) * std::cos(M_PI * (step + 0.5) / n_steps)));
  }

  template <typename Number>
  void JacobiSteps<Number>::apply(Field<Number> &u, const Field<Number> &f, Field<Number> &work,
                                  const Start start)
  {
    if (start == Start::zero)
      assign(
        u,
        [factor = static_cast<Number>(factors[0])](const Number scale, const Number load)
        { return factor * scale * load; },
        inverse_diagonal, f);
    for (Index step = start == Start::zero ? 1 : 0; step < length(factors); ++step)
    {
      matrix.relax(work, u, f, inverse_diagonal, factors[step]);
      std::swap(u, work);
    }
  }

  template <typename Number>
  Work JacobiSteps<Number>::work(const Start start) const
  {
    const Work pass = matrix.work(4);
    const auto n_passes = static_cast<double>(length(factors) - (start == Start::zero ? 1 : 0));
    return {n_passes * pass.flops, n_passes * pass.bytes};
  }

  template class JacobiSteps<float>;
  template class JacobiSteps<double>;
} // namespace SchwarzMG::internal
