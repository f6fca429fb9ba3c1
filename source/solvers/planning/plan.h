#pragma once

#include "multigrid/cycle_plan.h"
#include "schwarz/fitted/cell_treatment.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::internal
{
  /// What the automatic choices depend on.
  struct Situation
  {
    Grid grid;
    std::array<Wall, 6> walls;
    Element element;
    int n_ranks = 1;
    double contrast = 1;        ///< The largest ν over the least.
    double reaction = 0;        ///< λ h² / ν, with the longest edge h.
    double robin_stiffness = 0; ///< The largest α over the penalty of a Dirichlet face there.
    std::optional<Roughness> roughness =
      std::nullopt; ///< Set unless the operator separates by axis.
    std::optional<int> layer_axis = std::nullopt;

    /// The most layers for which the finest level has room.
    Index3 most_layers = {max_degree + 1, max_degree + 1, max_degree + 1};

    bool is_separable() const { return !nu_varies() && !roughness; }
    bool nu_varies() const { return contrast > 1; }
  };

  /// The contrast of a ν with these extremes. It is 1 if they differ only by round-off.
  inline double contrast_of(const double least, const double largest)
  {
    return largest > least * (1 + 1e-14) ? largest / least : 1;
  }

  /// Settings with every `automatic` resolved. The cycle is planned even if the method is direct.
  struct Plan : CyclePlan
  {
    /// Throws InvalidInput if the settings ask for what the situation rules out.
    Plan(const Situation &situation, const Settings &settings);

    Method method;
    Precision precision;
    Index3 n_cells;

    Choices describe() const;

    /// Whether the method is known to treat thin cells as well as any.
    bool is_robust() const { return method == Method::direct || has_automatic_overlap; }

    /// Whether MG-CG keeps its own vectors in float, and not only those of the cycle.
    bool iterates_in_float() const { return is_tame && precision == Precision::mixed; }

    /// Whether CG must be guarded against the steps of a cycle that is far from symmetric.
    bool needs_guard() const { return smoother.fits && smoother.symmetry == Symmetry::none; }

    /// Whether the smoothers hold a λ that they cannot change.
    bool holds_reaction() const { return smoother.fits || smoother.layer_axis; }

    /// Whether an automatic choice is left that can be traded for a slower and safer one.
    bool has_fallback() const
    {
      return may_symmetrize || (may_leave_float && precision == Precision::mixed);
    }

    /**
     * Goes over to double. With variable coefficients it also goes over, at once or next, to a
     * damped smoother without overlap. The cycle is then symmetric and positive definite, so
     * conjugate gradients cannot stall.
     */
    void fall_back();

  private:
    void plan_smoother(const Situation &situation, const MultigridSettings &settings);
    void plan_levels(const Situation &situation, const MultigridSettings &settings);

    std::array<bool, 3> thin = {};
    bool has_automatic_overlap;
    bool may_symmetrize;
    bool may_leave_float;
  };

  /// The most node layers that the finest level's smoother takes from a neighbour.
  Index3 finest_margins(const Situation &situation, const Settings &settings);

  /// The axes that the partition should not cut, because subdomains span them.
  std::array<bool, 3> axes_to_keep_whole(const Situation &situation, const Settings &settings);

  /// Whether float has the range for this λ h² / ν.
  inline bool float_has_range(const double reaction)
  {
    return reaction < 1e20;
  }
} // namespace SchwarzMG::internal
