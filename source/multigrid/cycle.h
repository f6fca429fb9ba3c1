#pragma once

#include "base/profile.h"
#include "discretization/laplace_operator.h"
#include "multigrid/coarse_solver.h"
#include "multigrid/transfer.h"
#include "schwarz/smoother.h"
#include "solvers/plan.h"

namespace SchwarzMG::internal
{
  /**
   * The polynomial V-cycle from a zero guess. Each level is discretized anew on the same mesh.
   * In float, the caller scales the input to entries of order 1.
   */
  template <typename Number>
  class Cycle
  {
  public:
    /// `top` is the operator of the finest level. Its space must have that level's margins.
    Cycle(const LaplaceOperator<double> &top, const Plan &plan, Profile &profile);

    void set_reaction(double value);

    Field<Number> &input() { return levels.back()->f; }

    /// Returns the correction for input(), which stays as it is.
    const Field<Number> &apply();

  private:
    /// What a level above the coarsest has.
    struct Smoothing
    {
      Smoothing(const Space &space, const Diffusivity<double> *exact_nu, const Space &coarser,
                const LevelPlan &plan, Weight weight);

      std::optional<Diffusivity<Number>> nu;
      LaplaceOperator<Number> matrix;
      Smoother<Number> smoother;
      Transfer<Number> transfer;
      Field<Number> r;
      unsigned int pre_steps, post_steps;
    };

    struct Level
    {
      std::optional<Space> space; ///< The finest level uses the caller's.
      Field<Number> f, u;
      std::optional<Smoothing> smoothing;
    };

    void visit(Index l);
    void smooth(Level &level, bool from_zero);
    void update_residual(Level &level);

    Profile &profile;
    std::vector<std::unique_ptr<Level>> levels; ///< From coarse to fine.
    std::optional<Diffusivity<double>> coarse_nu;
    std::optional<LaplaceOperator<double>> coarse_matrix;
    std::unique_ptr<CoarseLevelSolver> coarse_solver;
    Field<double> coarse_f, coarse_u;
  };
} // namespace SchwarzMG::internal
