#include "solvers/solve.h"

#include "base/scramble.h"
#include "base/text.h"
#include "kernels/simd/vector_operations.h"
#include "solvers/iteration/load.h"
#include "solvers/iteration/loop.h"
#include "solvers/solve_run.h"

#include <iomanip>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// How sure a solve makes of its error. The sweep of hostile problems sets all of them.
    struct CheckThresholds
    {
      /// The least contraction that is believed of the first cycle: of the solve, and of a check.
      static constexpr double first_ratio = 0.1;
      static constexpr double first_ratio_of_check = 0.5;

      /// Beyond this spread of the rows' scales the corrections may miss an error. An overlap that
      /// the caller has chosen does so sooner, on thin cells.
      static constexpr double delicate_spread = 1e7;
      static constexpr double delicate_spread_of_given_overlap = 1e4;

      /// A u that shrinks by this factor without its constants was too large to show its error.
      static constexpr double hiding_constant = 10;

      /// The error is solved for to this share of itself, and the response to noise to one digit.
      static constexpr double error_share = 1e-9;
      static constexpr double response_share = 0.1;

      /// An error that keeps this share of the one before is noise, which may be this much larger
      /// in the next draw.
      static constexpr double noise_ratio = 0.3;
      static constexpr double noise_margin = 3;

      /// A check may take this many steps, however low Maximum iterations is.
      static constexpr unsigned int least_steps_allowed = 50;
    };

    /// The harmonic mean on a face is up to this multiple of the softer side's ν.
    constexpr double safe_penalty_factor = 2;

    /// |b| times a factor from 0 to 2 per cell, which is the same on any number of ranks.
    void set_noise(const Space &space, const Field<double> &b, Field<double> &noise)
    {
      const Index3 &n = space.layout.nodes_per_cell;
      space.for_each_row(
        [&](Index i, const Index j, const Index k)
        {
          Index3 cell = {0, (space.first_node(1) + j) / n[1], (space.first_node(2) + k) / n[2]};
          const Range cells = space.partition().cells(0);
          for (cell[0] = cells.begin; cell[0] < cells.end; ++cell[0])
          {
            const double factor = 1 + random_number(0, flatten(cell, space.mesh.grid.n_cells()));
            for (const Index end = i + n[0]; i < end; ++i)
              noise[i] = factor * std::abs(b[i]);
          }
        });
      for (Index i = space.layout.piece_values.begin; i < space.layout.piece_values.end; ++i)
        noise[i] = std::abs(b[i]);
    }

    std::string round_off_warning(const double error)
    {
      const int digits = error < 1 ? static_cast<int>(-std::log10(error)) : 0;
      return text("Round-off leaves about ", digits, digits == 1 ? " digit" : " digits",
                  " of u: the problem is so ill-conditioned that rounding its data to double "
                  "precision can change u by ",
                  std::setprecision(1), std::scientific, error,
                  " of its size. Reduce the contrast in the diffusivity or the cell widths, or fix "
                  "u on some wall.");
    }
  } // namespace

  bool Solve::is_delicate() const
  {
    const bool has_given_overlap =
      method.plan().has_cycle() && !method.plan().has_automatic_overlap;
    return bounds.spread() > (has_given_overlap ? CheckThresholds::delicate_spread_of_given_overlap
                                                : CheckThresholds::delicate_spread);
  }

  void Solve::note_step(const double norm)
  {
    report.residuals.push_back(residual_unit * norm);
    if (settings.monitor)
      settings.monitor(report.n_iterations(), report.residuals.back());
  }

  void Solve::note_change(Change change)
  {
    change.iteration = report.n_iterations();
    report.changes.push_back(change);
    if (settings.change_monitor)
      settings.change_monitor(change);
  }

  double Solve::present_norm()
  {
    double norm = x.at_zero ? scales.b_norm : x.update_residual();
    if (owes_step && !std::isfinite(norm))
    {
      norm = x.salvage();
      method.rebuild();
    }
    if (std::exchange(owes_step, false))
      note_step(norm);
    if (!report.residuals.empty())
      return norm;
    guess_norm = x.at_zero ? 0. : norm;
    guess_norm_over_nu = x.at_zero || !fine.traits().nu_varies() ? 0. : x.norm_over_nu(x.r);
    note_step(x.at_zero && scales.level > 0 ? scales.given_b_norm : norm);
    for (const Change &change : std::exchange(method.unreported, {}))
      note_change(change);
    return norm;
  }

  LoopResult Solve::advance(const double norm, Goal goal)
  {
    goal.most_steps = steps_left();
    goal.first_ratio = method.plan().method == Method::direct ? 0 : CheckThresholds::first_ratio;
    goal.level = x.at_zero ? 0. : scales.level;
    goal.spread = bounds.spread();
    goal.will_be_checked = is_delicate();
    return iterate(x, {norm, HUGE_VAL, 0, goal.level > 0}, goal, method, bounds,
                   {[this](const double value) { note_step(value); },
                    [this](const Change &change) { note_change(change); }});
  }

  void Solve::converge()
  {
    const double norm = present_norm();
    Goal goal{Goal::Residual{settings.relative_tolerance,
                             settings.absolute_tolerance / residual_unit,
                             std::max(std::min(scales.b_norm, scales.given_b_norm), guess_norm)},
              {tolerances.enough, tolerances.aim, 0, scales.least_size},
              0};
    if (fine.traits().nu_varies())
      goal.residual->reference_over_nu = std::max(x.norm_over_nu(x.b), guess_norm_over_nu);

    // From a zero guess, finding the weak constants is part of the first step. After the steps on
    // open walls, a further one shows the error.
    goal.least_steps = (x.at_zero && scales.level > 0) || report.n_iterations() > 0 ? 1 : 0;
    report.required_residual = residual_unit * goal.residual->required();

    const LoopResult result = advance(norm, goal);
    error = result.error;
    size = result.records.back().size;
    report.outcome = result.outcome;
    if (!result.is_success())
      report.unmet = result.unmet;
    else if (!(goal.residual->absolute > 0 &&
               result.records.back().norm <= goal.residual->absolute))
      report.outcome = certify(result.outcome);
  }

  Report Solve::run(const Writer &u, WallState &wall_state)
  {
    const Traffic before = fine.communicator().traffic();
    report.source_shift = scales.source_shift;
    if (fine.open_walls() == nullptr)
      converge();
    else
    {
      WallIteration walls(x, wall_state, scales.unit);
      converge_with(walls);
      x.leave_zero();
      report.n_wall_steps = walls.n_steps();
      wall_state = walls.state(scales.unit);
    }

    if (!report.converged() && report.outcome != Outcome::ill_conditioned &&
        fine.traits().nu_varies() && fine.mesh.penalty_factor < safe_penalty_factor)
      report.warnings.push_back(text(
        "Where the diffusivity jumps between cells of different widths, a Penalty factor below ",
        safe_penalty_factor, " can make the matrix indefinite. Raise it."));
    for (std::string &warning : std::exchange(method.warnings, {}))
      report.warnings.push_back(std::move(warning));
    report.error_estimate = error == 0 ? 0. : std::min(1., error / scale());

    const Traffic &after = fine.communicator().traffic();
    fine.profile.traffic = {after.messages - before.messages, after.bytes - before.bytes,
                            after.reductions - before.reductions};
    x.leave_zero();
    if (report.converged())
      x.balance_slivers();
    if (!fine.floating().is_empty())
    {
      const auto section = fine.time_pass(24, 3);
      fine.floating().project(x.u, scales.levels);
    }
    const auto section = fine.time_pass(16, 1, Kernel::layout_copies);
    u(x.u, scales.unit);
    return report;
  }

  LoopResult Solve::check(Iterate &side, const Goal::Error &wanted)
  {
    fine.floating().balance(side.b);
    Record first{side.norm(side.b)};
    if (first.norm == 0)
      return {Outcome::converged, {}, {first}, 0};
    first[Measure::hidden_error] = bounds.of_rough_modes(side.residual_density());
    const Goal goal{std::nullopt,
                    wanted,
                    std::max(settings.maximum_iterations, CheckThresholds::least_steps_allowed),
                    1,
                    CheckThresholds::first_ratio_of_check,
                    0,
                    bounds.spread()};
    return iterate(side, first, goal, method, bounds,
                   {[](double) {}, [this](const Change &change) { note_change(change); }});
  }

  bool Solve::shed_constants()
  {
    if (fine.floating().n_singular() == 0 || fine.traits().is_separable())
      return false;
    deflate(fine, x.u);
    const double inflated = std::exchange(size, x.size());
    return inflated > CheckThresholds::hiding_constant * size;
  }

  Outcome Solve::certify(const Outcome by_residual)
  {
    if (x.at_zero && scales.b_norm == 0)
      error = 0;
    x.leave_zero();
    if (report.n_iterations() == 0)
      size = x.size();
    if (shed_constants())
    {
      x.update_residual();
      error = HUGE_VAL;
    }

    const double enough = tolerances.enough * scale();
    if (error > enough || is_delicate())
    {
      const double density = x.residual_density();
      error = std::min(error, bounds.of_all_modes(density));
      if (std::max(error, bounds.of_rough_modes(density)) > enough)
        if (const std::optional<Outcome> failure = refine())
        {
          report.unmet = Criterion::error;
          return *failure;
        }
    }

    if (error <= tolerances.limit * scale() && scale() > 0)
      error = std::max(error, round_off_error());
    if (error <= tolerances.limit * scale())
      return by_residual;
    report.unmet = Criterion::error;
    report.warnings.push_back(round_off_warning(error / scale()));
    return Outcome::ill_conditioned;
  }

  std::optional<Outcome> Solve::refine()
  {
    Iterate side(fine);
    for (double previous = HUGE_VAL;; previous = error)
    {
      assign_scaled(side.b, 1, x.r);
      side.at_zero = true;
      const LoopResult result =
        check(side, {CheckThresholds::error_share, CheckThresholds::error_share,
                     tolerances.aim * scale()});
      const Index n_steps = length(result.records) - 1;
      error = result.is_success() ? result.records.back().size + result.error : HUGE_VAL;
      const bool is_negligible = error <= tolerances.enough * scale();
      const bool is_noise = error > CheckThresholds::noise_ratio * previous;
      if (!result.is_success() || is_negligible || is_noise || n_steps > steps_left())
      {
        report.n_check_cycles += n_steps;
        if (is_noise)
          error = CheckThresholds::noise_margin * std::max(error, previous);
        if (result.is_success() && (is_negligible || is_noise))
          return std::nullopt;
        return result.is_success() ? Outcome::iteration_limit : result.outcome;
      }

      // The steps that change u count as iterations.
      add_scaled(x.u, 1, side.u);
      size = x.size();
      shed_constants();
      for (Index step = 1; step < n_steps; ++step)
        note_step(result.records[step].norm);
      note_step(x.update_residual());
    }
  }

  double Solve::round_off_error()
  {
    const double harmless = CheckThresholds::response_share * tolerances.limit * scale();
    const double round_off = bounds.round_off_of_data();
    double response = bounds.response(scales.total_load);
    if (round_off * response > harmless)
      response = bounds.response(fine.communicator().sum(sum_of_magnitudes(x.b)));
    if (round_off * response <= harmless)
      return round_off * scales.level_bound;

    Iterate side(fine);
    set_noise(fine.space(), x.b, side.b);
    const double share = CheckThresholds::response_share;
    const LoopResult result = check(side, {share, share, share * harmless / round_off});
    report.n_check_cycles += length(result.records) - 1;
    return round_off *
           (scales.level_bound +
            (result.is_success() ? result.records.back().size + result.error : response));
  }

  Report solve(Iterate &x, CurrentMethod &method, const Settings &settings, const Writer &u,
               const Reader &b, const Reader &guess, WallState &walls)
  {
    x.fine->profile = {};
    return Solve(x, method, settings, load(x, b, guess)).run(u, walls);
  }
} // namespace SchwarzMG::internal
