#pragma once

#include <schwarzmg/solvers/settings.h>

#include <array>
#include <optional>
#include <string>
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

    /// The cells whose subdomains have matrices of their own, and those with inner CG steps too.
    std::size_t n_fitted_cells = 0;
    std::size_t n_cells_with_inner_steps = 0;
  };

  /// What the solver does, with every `automatic` resolved.
  struct Choices
  {
    Method method = Method::direct;
    Precision precision = Precision::full;
    CoarseSolver coarse_solver = CoarseSolver::direct;

    /// From coarse to fine. The direct method and the twin have one level.
    std::vector<LevelDescription> levels;

    /// The thin axes along which the smoother also solves columns of cells.
    std::array<bool, 3> columns = {};

    /// The axis across which the medium lies in layers, if the smoother makes use of that.
    std::optional<unsigned int> layer_axis = std::nullopt;
  };

  enum class Outcome
  {
    converged,
    round_off_floor, ///< The tolerance is below what double precision can reach. This is a success.
    iteration_limit,
    stalled,
    diverged,
    ill_conditioned ///< Round-off leaves u too few digits, however small the residual is.
  };

  /// The conditions that end a solve. All must hold.
  enum class Criterion
  {
    residual,         ///< ‖r‖ meets the tolerance.
    residual_over_nu, ///< So does ‖r / ν‖.
    error             ///< The estimated error of u is small.
  };

  struct Report
  {
    Outcome outcome = Outcome::converged;

    /// The Euclidean norms r_0 ... r_n. The last is the true ‖b - Au‖.
    std::vector<double> residuals;

    double required_residual = 0;

    /// In a singular problem, the constant that was subtracted from f so that a solution exists.
    /// Of several singular regions, the one that is largest in magnitude.
    double source_shift = 0;

    double seconds = 0;

    /// After a failure, the first condition that does not hold.
    Criterion unmet = Criterion::residual;

    /// The estimated maximum of the algebraic error over that of u, and at most 1.
    double error_estimate = 0;

    /// Cycles or direct passes that only served that estimate, in a badly scaled problem.
    unsigned int n_check_cycles = 0;

    /// About this solve, and about the right-hand side that was assembled before it.
    std::vector<std::string> warnings = {};

    /// In their order. One at iteration 0 says that the solver started with the twin.
    std::vector<Change> changes = {};

    /// How often the values on open walls were computed: once in an empty box. The iterations count
    /// the cycles of all these steps.
    unsigned int n_wall_steps = 0;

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

  /// The electrodes are the Dirichlet solids, and then the Dirichlet patches.
  struct Capacitance
  {
    std::vector<std::string> names;

    /// Entry [i][j] is the flux of electrode i when electrode j is at 1, and all other data are 0.
    std::vector<std::vector<double>> matrix;

    /// Of each column. A failure ends the study, and is the last.
    std::vector<Report> reports;
  };

  /// What drives u through the box, for an effective diffusivity.
  enum class CellProblem
  {
    periodic, ///< A mean gradient. It gives the whole tensor.
    walls     ///< u = 0 and 1 on two opposite walls, and no flux through the others: the diagonal.
  };

  /// It refers to the whole box, solids included.
  struct EffectiveDiffusivity
  {
    /// The mean flux is -matrix times the mean gradient. A direction without a path has 0.
    std::vector<std::vector<double>> matrix;

    double porosity = 0; ///< The share of the box that is not solid.

    /// Per direction, porosity ν / ν_eff, or infinity without a path. Empty unless ν is constant.
    std::vector<double> tortuosity = {};

    /// Of each direction. A failure ends the study, and is the last.
    std::vector<Report> reports = {};
  };
} // namespace SchwarzMG
