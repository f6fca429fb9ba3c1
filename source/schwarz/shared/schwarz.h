#pragma once

#include "base/stopwatch.h"
#include "mesh/halo.h"
#include "schwarz/shared/plane_schwarz.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * The weighted additive Schwarz method for ν = 1: u += Σ_s R_sᵀ W_s A_ss⁻¹ R_s r, where each
   * A_ss is inverted by fast diagonalization.
   *
   * R, W and the eigenvectors are Kronecker products, so no subdomain is ever gathered. One layer
   * of subdomains is transformed in z; each of its planes is then a 2D problem that is transformed
   * in y and solved in x while it is in cache. Neighbouring subdomains share the sweeps in z and y,
   * and all lanes use the same matrix, also at walls and in graded cells.
   */
  template <typename Number>
  class Schwarz
  {
  public:
    /// `axes` are those of the space, or copies with other Robin coefficients.
    Schwarz(const Space &space, const std::vector<Axis> &axes,
            const std::array<AxisOverlap, 3> &overlap, Weight weight, Taper taper = Taper::none);

    void set_reaction(const double value) { reaction = value; }

    /// Multiplies λ in each subdomain by the largest factor[z][y][x] of its own cells.
    void set_reaction_factors(const std::vector<double> &factors);

    /// The factor of a cell whose subdomain is to give no correction.
    static constexpr double skipped = -1;

    /**
     * Adds the correction to u, or overwrites u with it. The margins of r are used in between. If
     * there are `scales`, with their margins filled in, the correction is that for their product
     * with r.
     */
    void apply(Field<Number> &u, Field<Number> &r, bool overwrite,
               const Field<Number> *scales = nullptr);

    Work work(bool overwrite) const;

  private:
    /// Which method the plane of a mode in z gets.
    Index tier_of(Number eigenvalue) const;

    const Space &space;
    std::vector<Segment<Number>> in_z;
    std::vector<PlaneSchwarz<Number>> tiers; ///< From the widest overlap to the narrowest.
    std::vector<double> least_shifts;        ///< Of all but the first.
    Halo<Number> halo;
    bool skips_cells = false;
    double reaction = 0;
    std::vector<Number> reaction_factors; ///< [z segment][y segment][x segment], or empty.
    Buffer<Number> slab;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
