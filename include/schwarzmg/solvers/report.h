#pragma once

#include <schwarzmg/solvers/settings.h>

#include <array>
#include <vector>

namespace SchwarzMG
{
  struct LevelDescription
  {
    unsigned int degree = 1;

    /// The most layers that a subdomain takes from one side, per direction.
    std::array<unsigned int, 3> overlap_nodes = {};

    /// Whether the subdomains span the whole axis, or each rank's part of it.
    std::array<bool, 3> whole_axis = {};

    unsigned int pre_smoothing_steps = 0;
    unsigned int post_smoothing_steps = 0;
  };

  /// What the solver does, with every `automatic` resolved.
  struct Choices
  {
    Method method = Method::direct;
    Precision precision = Precision::full;
    CoarseSolver coarse_solver = CoarseSolver::direct;

    /// From coarse to fine. The direct method has one level.
    std::vector<LevelDescription> levels;
  };

  enum class Outcome
  {
    converged,
    round_off_floor, ///< The tolerance is below what double precision can reach. This is a success.
    iteration_limit,
    stalled,
    diverged
  };

  struct Report
  {
    Outcome outcome = Outcome::converged;

    /// The Euclidean norms r_0 ... r_n. The last is the true ‖b - Au‖.
    std::vector<double> residuals;

    double required_residual = 0;

    /// In a singular problem, the constant that was subtracted from f so that a solution exists.
    double source_shift = 0;

    double seconds = 0;

    bool converged() const
    {
      return outcome == Outcome::converged || outcome == Outcome::round_off_floor;
    }

    unsigned int n_iterations() const
    {
      return residuals.empty() ? 0 : static_cast<unsigned int>(residuals.size()) - 1;
    }

    /// The orders of magnitude gained per iteration, or 0 if there was none.
    double rate() const;
  };
} // namespace SchwarzMG
