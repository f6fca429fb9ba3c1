#pragma once

#include "schwarz/fitted/fitted_schwarz.h"
#include "schwarz/shared/schwarz.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// Fitted subdomains need these. They are made on first use, since smooth media do without.
  class FitData
  {
  public:
    FitData(const Space &space, const Coefficients<double> &coefficients, const double reaction)
      : space(space), coefficients(coefficients), reaction(reaction)
    {
    }

    const Space &space;
    const Coefficients<double> &coefficients;
    const double reaction;

    const Field<double> &effective();

    /// Collective.
    const CellProfiles &profiles();

  private:
    SharedField<double> its_effective;
    std::optional<CellProfiles> its_profiles;
  };

  /// The paper's smoother: all subdomains share the sweeps, with matrices that are exact.
  template <typename Number>
  class ExactStage final : public SmoothingStage<Number>
  {
  public:
    ExactStage(const Space &space, const std::vector<Axis> &axes,
               const std::array<AxisOverlap, 3> &overlap, const Weight weight, const Taper taper)
      : schwarz(space, axes, overlap, weight, taper),
        holds_reaction(std::any_of(axes.begin(), axes.end(),
                                   [](const Axis &axis) { return axis.layers.has_value(); }))
    {
    }

    void add(Field<Number> &u, Field<Number> &r) override { schwarz.apply(u, r, false); }
    void set(Field<Number> &u, Field<Number> &r) override { schwarz.apply(u, r, true); }
    void set_reaction(const double value) override
    {
      schwarz.set_reaction(holds_reaction ? 0 : value);
    }
    Work work(const bool from_zero) const override { return schwarz.work(from_zero); }

  private:
    Schwarz<Number> schwarz;
    bool holds_reaction;
  };

  /**
   * One subdomain per cell for variable coefficients. Where they vary little, the subdomains share
   * the sweeps for ν = 1 on the residual over ν. The others go to a FittedSchwarz.
   */
  template <typename Number>
  class CellStage final : public SmoothingStage<Number>
  {
  public:
    /// Collective.
    CellStage(FitData &data, const std::array<AxisOverlap, 3> &overlap, const SmootherPlan &plan);

    /// On all ranks: the cells with matrices of their own, and those of them with inner steps.
    const std::array<double, 2> &counts() const { return n_special; }

    void add(Field<Number> &u, Field<Number> &r) override;
    void set(Field<Number> &u, Field<Number> &r) override;
    void set_reaction(double value) override;
    Work work(bool from_zero) const override;

  private:
    std::optional<Schwarz<Number>> shared;
    SharedField<Number> resistances; ///< 1 / ν, for the shared sweeps.
    std::optional<FittedSchwarz<Number>> fitted;
    std::array<double, 2> n_special = {};
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
