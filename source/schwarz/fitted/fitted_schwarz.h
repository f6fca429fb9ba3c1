#pragma once

#include "base/strips.h"
#include "mesh/halo.h"
#include "schwarz/fitted/fitted_cells.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /**
   * The weighted Schwarz method on those cells whose subdomains have matrices of their own.
   *
   * A subdomain fits ν by ν₀ a(x) b(y) c(z), which keeps its matrix a Kronecker sum. The residual
   * is scaled by min(1 / ν₀, a b c / ν), so that a corner that is stiffer than the fit does not
   * overshoot. Where ν is steep inside a cell, the fit only preconditions CG on the true submatrix.
   */
  template <typename Number>
  class FittedSchwarz final : public SmoothingStage<Number>
  {
  public:
    /// It takes the cells with Treatment::fitted or a dearer one. Collective.
    FittedSchwarz(const Space &space, const Coefficients<double> &coefficients, double reaction,
                  const CellProfiles &profiles, SharedField<Number> resistances,
                  const std::vector<Treatment> &treatments,
                  const std::array<AxisOverlap, 3> &overlap, Weight weight);

    void apply(Field<Number> &u, Field<Number> &r, Start start) override;
    Work work(Start /*start*/) const override { return cost; }

  private:
    Halo halo;
    SharedField<Number>
      resistances; ///< 1 over the effective ν, with its margins. Null if that is constant.
    Field<Number> blending; ///< From blending_factors(). Empty in a plain box.
    std::optional<Strips> strips;
    std::vector<std::unique_ptr<FittedCells<Number>>> parts; ///< [strip]
    Work cost;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
