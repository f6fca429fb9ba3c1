#pragma once

#include "base/communicator.h"
#include "kernels/simd/vector_operations.h"

#include <utility>

namespace SchwarzMG::internal
{
  /**
   * Flexible conjugate gradients inside a preconditioner: on the degree-1 level, and on each level
   * of the network's multigrid. A step needs one sum over the ranks.
   *
   * Each step lowers the energy of the error by its *gain* α z·r. The energy that is left is the
   * sum of the gains to come, which are taken to fall like the latest two. Unlike a residual, that
   * energy weighs a region of small ν as much as any other.
   */
  class InnerCg
  {
  public:
    /// The preconditioned vector z may have `n_places` entries, for ghosts after the own ones.
    explicit InnerCg(const Usage &own, const Index n_places = 0)
      : z(n_places > 0 ? Usage(n_places) : own), r(own), p(own), q(own), image(own)
    {
    }

    /**
     * Replaces the load in `values` by the solution. It stops once the energy norm of the error has
     * fallen by `reduction`. `ranks` is null if this rank has all unknowns.
     *
     * `precondition(z, r, image)` sets z ≈ A⁻¹ r and image = A z. It may balance r.
     */
    template <typename Preconditioner>
    void solve(Buffer<double> &values, const Index most_steps, const double reduction,
               const Communicator *ranks, const Preconditioner &precondition)
    {
      double energy = 0, gain = 0, total_gain = 0;
      for (Index step = 0; step < most_steps; ++step)
      {
        const bool is_first = step == 0;
        Buffer<double> &residual = is_first ? values : r;
        precondition(z, residual, image);
        const Tally<double> own =
          tally(r,
                [x = z.data(), load = residual.data(), y = image.data()](const Index i) {
                  return Tally<double>{x[i] * load[i], x[i] * y[i]};
                });
        std::array<double, 3> sums = {own.sum, own.other_sum, is_first ? 0 : dot(p, image)};
        if (ranks != nullptr)
          ranks->sum(sums.data(), length(sums));
        const double beta = is_first ? 0 : -sums[2] / energy;

        // Below this share the new direction is the old one, and its energy is round-off.
        constexpr double least_new_share = 1e-12;
        energy = sums[1] + beta * sums[2];
        const double alpha = energy > least_new_share * sums[1] ? sums[0] / energy : 0;
        advance(values.data(), residual.data(), is_first, alpha, beta);

        const double previous = std::exchange(gain, alpha * sums[0]);
        total_gain += gain;
        if (!(gain > 0) || gain * gain < reduction * reduction * total_gain * (previous - gain))
          break;
      }
    }

  private:
    /// Updates the direction p, its image q, the residual and u in one pass.
    void advance(double *u, const double *load, const bool is_first, const double alpha,
                 const double beta)
    {
      tally(r,
            [=, x = z.data(), y = image.data(), along = p.data(), its_image = q.data(),
             rest = r.data()](const Index i)
            {
              const double old_p = along[i], old_q = its_image[i], old_u = u[i];
              along[i] = x[i] + (is_first ? 0 : beta * old_p);
              its_image[i] = y[i] + (is_first ? 0 : beta * old_q);
              rest[i] = load[i] - alpha * its_image[i];
              u[i] = (is_first ? 0 : old_u) + alpha * along[i];
              return Tally<double>{};
            });
    }

    Buffer<double> z, r, p, q, image;
  };
} // namespace SchwarzMG::internal
