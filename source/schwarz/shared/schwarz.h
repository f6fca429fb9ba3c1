#pragma once

#include "mesh/halo.h"
#include "schwarz/shared/plane_schwarz.h"
#include "schwarz/stage.h"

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
  class Schwarz final : public SmoothingStage<Number>
  {
  public:
    /// `axes` are those of the space, or copies with other Robin coefficients or with layers.
    Schwarz(const Space &space, const std::vector<Axis> &axes,
            const std::array<AxisOverlap, 3> &overlap, Weight weight, Taper taper = Taper::none);

    void set_reaction(const double value) override { reaction = holds_reaction ? 0 : value; }

    /// Multiplies r by `resistances`, whose margins are filled in, and λ in each subdomain by the
    /// largest factor[z][y][x] of its own cells.
    void set_scales(SharedField<Number> resistances, const std::vector<double> &factors);

    /// The factor of a cell whose subdomain is to give no correction.
    static constexpr double skipped = -1;

    void apply(Field<Number> &u, Field<Number> &r, Start start) override;
    Work work(Start start) const override;

  private:
    /// Which method the plane of a mode in z gets.
    Index tier_of(Number eigenvalue) const;

    /// Solves one layer of subdomains. The threads share it, unless they have strips of their own.
    void solve_layer(const Segment<Number> &segment, Field<Number> &u, const Field<Number> &r,
                     typename PlaneSchwarz<Number>::Shift shift, bool overwrite) const;

    const Space &space;
    std::vector<Segment<Number>> in_z;
    std::optional<Strips> strips;
    Index longest_in_z = 0;
    Index n_sharing = 1;                     ///< The threads that work on one layer.
    std::vector<PlaneSchwarz<Number>> tiers; ///< From the widest overlap to the narrowest.
    std::vector<double> least_shifts;        ///< Of all but the first.
    Halo halo;
    const bool holds_reaction; ///< In the matrices of a layered axis.
    SharedField<Number> scales;
    bool skips_cells = false;
    double reaction = 0;
    std::vector<Number> reaction_factors; ///< [z segment][y segment][x segment], or empty.
    PerThread<Buffer<Number>> slabs;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
