#pragma once

#include "schwarz/overlap.h"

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
    double contrast = 1; ///< The largest ν over the least.
    double reaction = 0; ///< λ h² / ν, with the longest edge h.

    bool nu_varies() const { return contrast > 1; }
  };

  /// The contrast of a ν with these extremes. It is 1 if they differ only by round-off.
  inline double contrast_of(const double least, const double largest)
  {
    return largest > least * (1 + 1e-14) ? largest / least : 1;
  }

  struct LevelPlan
  {
    Element element;
    std::array<AxisOverlap, 3> overlap;
    unsigned int pre_smoothing_steps = 0;
    unsigned int post_smoothing_steps = 0;

    Index3 margins() const
    {
      return {overlap[0].most_layers(), overlap[1].most_layers(), overlap[2].most_layers()};
    }
  };

  /// Settings with every `automatic` resolved. The cycle is planned even if the method is direct.
  struct Plan
  {
    /// Throws InvalidInput if the settings ask for what the situation rules out.
    Plan(const Situation &situation, const Settings &settings);

    Method method;
    Precision precision;
    CoarseSolver coarse_solver;
    Weight weight;
    std::vector<LevelPlan> levels; ///< From coarse to fine.
    Index3 n_cells;

    Choices describe() const;

    /// Whether an automatic choice is left that can be traded for a slower and safer one.
    bool has_fallback() const
    {
      return may_drop_overlap || (may_leave_float && precision == Precision::mixed);
    }

    /**
     * With a variable ν this first drops the overlap. For a ν that is constant in each cell, the
     * cycle is then symmetric whatever the contrast, so conjugate gradients cannot stall. After
     * that it goes over to double.
     */
    void fall_back();

  private:
    bool may_drop_overlap;
    bool may_leave_float;
  };

  /// The axes that the partition should not cut, because subdomains span them.
  std::array<bool, 3> axes_to_keep_whole(const Situation &situation, const Settings &settings);

  /// Whether float has the range for this λ h² / ν.
  inline bool float_has_range(const double reaction)
  {
    return reaction < 1e20;
  }
} // namespace SchwarzMG::internal
