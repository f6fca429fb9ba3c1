#pragma once

#include "multigrid/coarse_solver.h"
#include "multigrid/level.h"
#include "multigrid/transfer.h"
#include "schwarz/smoother.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::internal
{
  /**
   * The polynomial V-cycle from a zero guess. In float, the caller scales the input to entries of
   * order 1. Levels are numbered from the coarsest, and each has a right-hand side f and a
   * correction u. The parts of the cycle act on those, so they can also be run one by one.
   */
  template <typename Number>
  class Cycle
  {
  public:
    /// `top` is the operator of the finest level. Its space must have that level's margins.
    Cycle(const LaplaceOperator<double> &top, double reaction, const CyclePlan &plan,
          Profile &profile);

    void set_reaction(double value);

    Field<Number> &input() { return f(n_levels() - 1); }

    /// Returns the correction for input(), which stays as it is.
    const Field<Number> &apply();

    /// Adds what the smoothers have chosen.
    void describe(Choices &choices) const;

    Index n_levels() const { return length(levels); }
    const Space &space(const Index l) const { return levels[l].space(); }
    Field<Number> &f(const Index l) { return arrays[l].f; }
    Field<Number> &u(const Index l) { return arrays[l].u; }

    /// u = A⁻¹ f on level 0.
    void solve_coarsest();

    /// The steps before or after the coarse correction, on a level above 0.
    void smooth(Index l, typename Smoother<Number>::Start start,
                typename Smoother<Number>::Phase phase);

    LaplaceOperator<Number> &matrix(const Index l) { return upper[l]->matrix; }
    LaplaceOperator<double> &coarsest_matrix() { return coarse_matrix; }

    /// Between level `l` and the one below it.
    Transfer<Number> &transfer(const Index l) { return *upper[l]->transfer; }

  private:
    /// What a level above the coarsest has.
    struct Upper
    {
      Upper(const Level &level, const Level &coarser, double reaction, const LevelPlan &plan,
            const SmootherPlan &smoother_plan);

      const std::optional<Coefficients<Number>> coefficients;
      LaplaceOperator<Number> matrix;
      Smoother<Number> smoother;
      const std::unique_ptr<Transfer<Number>> transfer;
      Field<Number> r;
      unsigned int pre_steps, post_steps;
    };

    struct Arrays
    {
      Field<Number> f, u;
    };

    void visit(Index l);

    Profile &profile;
    const std::vector<Level> levels;
    LaplaceOperator<double> coarse_matrix;
    const std::unique_ptr<CoarseLevelSolver<Number>> coarse_solver;
    std::vector<std::unique_ptr<Upper>> upper; ///< Null for level 0.
    std::vector<Arrays> arrays;
  };
} // namespace SchwarzMG::internal
