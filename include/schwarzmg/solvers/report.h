#pragma once

#include <schwarzmg/solvers/settings.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace SchwarzMG
{
  /// One level of the V-cycle.
  struct LevelDescription
  {
    unsigned int degree = 1;

    /// The most layers of nodes that a subdomain takes from one neighbour, per direction.
    std::array<unsigned int, 3> overlap_nodes = {};

    /// Whether the subdomains span the whole axis, or each rank's part of it.
    std::array<bool, 3> whole_axis = {};

    unsigned int pre_smoothing_steps = 0;
    unsigned int post_smoothing_steps = 0;

    /// The number of cells whose subdomains have matrices of their own, and the number of those
    /// that also take inner CG steps.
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

  /// How a solve has ended.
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

  /// What one solve has done.
  struct Report
  {
    Outcome outcome = Outcome::converged;

    /// The Euclidean norm of the residual at the start and after each iteration. The last one is
    /// computed from b - Au, and not by a recurrence.
    std::vector<double> residuals;

    double required_residual = 0; ///< The norm that the tolerances ask for.

    /// In a singular problem, the constant that was subtracted from f so that a solution exists. If
    /// several regions are singular, this is the shift of the largest magnitude.
    double source_shift = 0;

    double seconds = 0;

    /// After a failure, the first condition that does not hold.
    Criterion unmet = Criterion::residual;

    /// An estimate of the largest algebraic error, divided by the largest |u|. It is at most 1, and
    /// does not include the error of the discretization.
    double error_estimate = 0;

    /// The cycles or direct solves that a badly scaled problem needed for that estimate alone.
    unsigned int n_check_cycles = 0;

    /// Warnings about this solve, and about the right-hand side that was assembled before it.
    std::vector<std::string> warnings = {};

    /// The changes of course, in their order. A change at iteration 0 means that the solver started
    /// with the twin.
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

  /// A capacitance matrix. The electrodes are the Dirichlet solids, followed by the Dirichlet
  /// patches.
  struct Capacitance
  {
    std::vector<std::string> names;

    /// Entry [i][j] is the flux of electrode i when electrode j is at 1, and all other data are 0.
    std::vector<std::vector<double>> matrix;

    /// The report of the solve for each column. A failed solve ends the study, and has the last
    /// report.
    std::vector<Report> reports;
  };

  /// What drives u through the box, for an effective diffusivity.
  enum class CellProblem
  {
    periodic, ///< A mean gradient. It gives the whole tensor.
    walls     ///< u = 0 and 1 on two opposite walls, and no flux through the others: the diagonal.
  };

  /// The diffusivity of a uniform medium that conducts like the whole box, solids included.
  struct EffectiveDiffusivity
  {
    /// The mean flux is -matrix times the mean gradient. A direction without a path has 0.
    std::vector<std::vector<double>> matrix;

    double porosity = 0; ///< The share of the box that is not solid.

    /// Per direction, porosity ν / ν_eff, or infinity without a path. Empty unless ν is constant.
    std::vector<double> tortuosity = {};

    /// The report of the solve for each direction. A failed solve ends the study, and has the last
    /// report.
    std::vector<Report> reports = {};
  };
} // namespace SchwarzMG
