#pragma once

#include "base/communicator.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  /**
   * Flexible conjugate gradients inside a preconditioner. They run until the residual has fallen by
   * `reduction` in the norm of their own preconditioner, which weighs a region of small ν as much
   * as any other.
   */
  class InnerCg
  {
  public:
    InnerCg(const Communicator &communicator, const Usage &usage, const double reduction)
      : communicator(communicator), reduction(reduction), z(usage), p(usage), q(usage)
    {
    }

    /// `multiply(q, p)` returns this rank's share of p·q. `precondition(z, r)` may change r.
    template <typename Matrix, typename Preconditioner>
    void solve(Buffer<double> &u, Buffer<double> &r, const Index most_steps, const Matrix &multiply,
               const Preconditioner &precondition)
    {
      u.set_zero();
      double first = 0;
      double previous = 0;
      double energy = 0;
      for (Index step = 0; step < most_steps; ++step)
      {
        precondition(z, r);
        const Tally<double> own =
          tally(z,
                [x = z.data(), y = r.data(), image = q.data()](const Index i) {
                  return Tally<double>{x[i] * y[i], x[i] * image[i]};
                });
        std::array<double, 2> sums = {own.sum, own.other_sum};
        communicator.sum(sums.data(), length(sums));
        const double current = sums[0];
        first = step == 0 ? current : first;
        const double beta = step == 0 ? 0. : -sums[1] / energy;
        assign(
          p,
          [beta](const double new_z, const double old_p)
          { return beta == 0 ? new_z : new_z + beta * old_p; },
          z, p);
        energy = communicator.sum(multiply(q, p));
        if (!(current > 0 && energy > 0))
          break;
        add_scaled(u, current / energy, p);

        // The next value is known only after another preconditioner step, so it is extrapolated.
        if (step > 0 && current * std::min(current / previous, 1.) <= reduction * reduction * first)
          break;
        add_scaled(r, -current / energy, q);
        previous = current;
      }
    }

  private:
    const Communicator &communicator;
    double reduction;
    Buffer<double> z, p, q;
  };
} // namespace SchwarzMG::internal
