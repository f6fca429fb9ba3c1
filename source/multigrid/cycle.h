#pragma once

#include "multigrid/coarse_solver.h"
#include "multigrid/transfer.h"
#include "schwarz/smoother.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::internal
{
  enum class Phase
  {
    before, ///< The coarse correction.
    after
  };

  /**
   * The polynomial V-cycle from a zero guess. On level l, with the interpolation P from the level
   * below, it takes these steps:
   *
   * 1. Smooth A u = f.
   * 2. Solve for f' = Pᵀ (f - A u) on the level below, and add P u' to u.
   * 3. Smooth again.
   *
   * All levels have the same cells, and each has about half the degree of the one above. So no
   * coarser mesh is needed, and solids and jumps of ν lie on the same faces on every level. Each
   * level is discretized anew, which keeps its operator matrix-free. A CoarseSolver takes degree 1.
   *
   * Levels are numbered from the coarsest, and each has a right-hand side f and a correction u. The
   * parts of the cycle act on those vectors, so they can also be run one by one. In float, the
   * caller scales the input to entries of order 1.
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
    Field<Number> &apply();

    /// Adds what the smoothers have chosen.
    void describe(Choices &choices) const;

    Index n_levels() const { return length(levels); }
    const Space &space(const Index l) const { return *levels[l].space; }
    Field<Number> &f(const Index l) { return levels[l].f; }
    Field<Number> &u(const Index l) { return levels[l].u; }

    /// u = A⁻¹ f on level 0.
    void solve_coarsest();

    /// The steps before or after the coarse correction, on a level above 0.
    void smooth(Index l, Start start, Phase phase);

    /// That of level 0 exists only for a bare coarse cycle.
    LaplaceOperator<Number> &matrix(const Index l) { return *levels[l].matrix; }
    LaplaceOperator<double> &coarsest_matrix() { return *coarse_matrix; }

    /// Between level `l` and the one below it.
    Transfer<Number> &transfer(const Index l) { return *levels[l].transfer; }

  private:
    /// The coarsest has only a space, f and u.
    struct Level
    {
      std::optional<Space> own_space;
      const Space *space = nullptr;
      Field<Number> f, u, r;
      std::optional<LaplaceOperator<Number>> matrix;
      std::optional<Smoother<Number>> smoother;
      std::unique_ptr<Transfer<Number>> transfer;
      unsigned int pre_steps = 0, post_steps = 0;
    };

    void visit(Index l);

    Profile &profile;
    std::vector<Level> levels;
    std::optional<LaplaceOperator<double>> coarse_matrix;
    std::unique_ptr<CoarseLevelSolver<Number>> coarse_solver;
  };
} // namespace SchwarzMG::internal
