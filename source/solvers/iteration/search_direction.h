#pragma once

#include "solvers/iteration/iterate.h"

namespace SchwarzMG::internal
{
  struct Precautions
  {
    bool guards;   ///< Against the short steps of a cycle that is far from symmetric.
    bool deflates; ///< Keeps the floating constants out, whose round-off CG could blow up.
  };

  /**
   * The direction of the inexact conjugate gradients of Golub and Ye: z = cycle(r), p = z + β p
   * with β = z·(r - r_old) / (z_old·r_old), and α = z·r / (p·A p). Since r - r_old = -α q with q =
   * A p, β = -z·q / (p·q) and no old residual is kept.
   *
   * If the cycle is far from symmetric, z·r can come near zero, and CG would then stall for good.
   * So a guard replaces a short step by the cycle's correction as it is, and starts afresh.
   */
  template <typename Number, typename CycleNumber>
  class SearchDirection
  {
  public:
    SearchDirection(FineOperator &fine, LaplaceOperator<Number> &matrix,
                    const Precautions &precautions);

    void forget() { energy = 0; }

    /// Says that r has been replaced, and is no longer orthogonal to p. The next step then also
    /// removes the error along the old p, which would otherwise stay.
    void note_new_residual() { has_new_residual = true; }

    /// Sets p and q, and returns α.
    double update(const Field<CycleNumber> &z, const Field<CycleNumber> &r);

    Field<Number> p, q;
    bool is_uphill = false; ///< Whether the guard has set α, which raises the energy of the error.

  private:
    /// Sets q and the energy of p.
    void update_image();

    FineOperator &fine;
    LaplaceOperator<Number> &matrix;
    Precautions precautions;
    bool has_new_residual = false;
    double energy = 0; ///< p·q, or 0 before the first step.
  };
} // namespace SchwarzMG::internal
