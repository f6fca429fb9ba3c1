#include "solvers/solve.h"

#include "base/scramble.h"
#include "base/text.h"
#include "kernels/simd/vector_operations.h"
#include "solvers/side_solve.h"

#include <schwarzmg/base/exceptions.h>

#include <iomanip>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Whether sums of squares are safe down to the round-off of a field with this norm.
    bool is_in_range(const double norm)
    {
      return norm > 1e-80 && norm < 1e80;
    }

    /// Infinite if there is a NaN.
    double largest_entry(const Field<double> &field, const Communicator &communicator)
    {
      const bool has_nan = std::any_of(field.data(), field.data() + field.size(),
                                       [](const double x) { return std::isnan(x); });
      return communicator.max(has_nan ? HUGE_VAL : largest_magnitude(field));
    }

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
            const double factor = 1 + random_number(0, flatten(cell, space.domain.grid.n_cells()));
            for (const Index end = i + n[0]; i < end; ++i)
              noise[i] = factor * std::abs(b[i]);
          }
        });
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

  Solve::Solve(System &system, Scheme &scheme, const Settings &settings, const Reader &b,
               const Reader &guess)
    : system(system), scheme(scheme), settings(settings), bounds(system),
      tolerances(settings.relative_tolerance)
  {
    system.profile = {};
    load(b, guess);
    total_load = b_norm * std::sqrt(system.matrix.space.n_unknowns());
    split_off_constants();
  }

  void Solve::load(const Reader &b, const Reader &guess)
  {
    System &s = system;
    const double matrix_unit = s.equation.units().matrix();
    const auto read = [&](const double b_factor, const double u_factor)
    {
      const Profile::Section section(s.profile, Kernel::layout_copies, s.pass(24, 1));
      b(b_factor, s.b);
      if (guess)
        guess(u_factor, s.u);
    };
    s.at_zero = !guess;
    read(1 / matrix_unit, 1);
    b_norm = s.norm(s.b);
    if (is_in_range(b_norm) && (s.at_zero || s.norm(s.u) < 1e80))
      return;

    read(1, 1);
    const double largest = std::max(largest_entry(s.b, s.communicator()) / matrix_unit,
                                    guess ? largest_entry(s.u, s.communicator()) : 0.);
    if (!std::isfinite(largest))
    {
      s.u.set_zero();
      throw InvalidInput("The right-hand side or the initial guess holds a NaN or an Inf, or the "
                         "solution would overflow. Rescale the problem.");
    }
    unit = largest == 0 ? 1. : std::max(std::exp2(std::ilogb(largest)), 1e-290);
    read(1 / (unit * matrix_unit), 1 / unit);
    b_norm = s.norm(s.b);
  }

  void Solve::split_off_constants()
  {
    System &s = system;
    const FloatingModes &floating = s.equation.floating();
    given_b_norm = b_norm;
    if (!floating.is_empty())
    {
      const Profile::Section section(s.profile, Kernel::vector_updates, s.pass(24, 3));
      level_round_off = bounds.round_off_of_data() * floating.largest_level(s.b);
      const FloatingModes::Imbalance imbalance = floating.balance(s.b);
      levels = imbalance.levels;
      for (Index region = 0; region < length(levels); ++region)
      {
        level = std::max(level, std::abs(levels[region]));
        const double shift = unit * s.equation.units().reaction * imbalance.shifts[region];
        report.source_shift =
          std::abs(shift) > std::abs(report.source_shift) ? shift : report.source_shift;
      }
      if (!s.at_zero)
        floating.project(s.u);
    }
    if (!floating.is_empty())
    {
      // Of a constant source only round-off is left, which need not balance.
      b_norm = s.norm(s.b);
      if (b_norm < 1e-3 * given_b_norm)
        floating.balance(s.b);
      if (b_norm < 1e-13 * given_b_norm)
      {
        s.b.set_zero();
        b_norm = 0;
      }
      given_b_norm = level > 0 ? given_b_norm : b_norm;
    }
    if (!s.at_zero && b_norm == 0)
      guess_size = s.communicator().max(s.largest(s.u));
  }

  double Solve::size_of_solution(const double largest) const
  {
    // If the solution is 0, only the guess gives a scale.
    return level > 0 ? std::max(largest, level) : std::max(largest, guess_size);
  }

  void Solve::record(const double norm)
  {
    report.residuals.push_back(unit * system.equation.units().matrix() * norm);
    if (settings.monitor)
      settings.monitor(report.n_iterations(), report.residuals.back());
  }

  Report Solve::run(const Writer &u)
  {
    System &s = system;
    const Traffic before = s.communicator().traffic();
    const double residual_unit = unit * s.equation.units().matrix();
    const double norm = s.at_zero ? b_norm : s.update_residual();
    const Stopping stopping(
      s, settings.relative_tolerance, settings.absolute_tolerance / residual_unit,
      std::min(b_norm, given_b_norm), std::min(norm, s.at_zero ? given_b_norm : norm),
      s.at_zero ? 0. : level);
    report.required_residual = residual_unit * stopping.required_residual();

    report.outcome = iterate(stopping, norm);
    const double last_norm = report.residuals.back() / residual_unit;
    if (!report.converged())
      report.unmet = stopping.unmet(last_norm);
    else if (!stopping.meets_absolute_tolerance(last_norm))
      report.outcome = certify(report.outcome);
    report.error_estimate =
      estimate.error == 0 ? 0. : std::min(1., estimate.error / size_of_solution(estimate.size));

    const Traffic &after = s.communicator().traffic();
    s.profile.traffic = {after.messages - before.messages, after.bytes - before.bytes,
                         after.reductions - before.reductions};
    s.leave_zero();
    if (!s.equation.floating().is_empty())
      s.profile.measure(Kernel::vector_updates, s.pass(24, 3),
                        [&] { s.equation.floating().project(s.u, levels); });
    s.profile.measure(Kernel::layout_copies, s.pass(16, 1), [&] { u(s.u, unit); });
    return report;
  }

  Outcome Solve::iterate(const Stopping &stopping, double norm)
  {
    System &s = system;
    Watchdog watchdog(norm * bounds.spread());
    Progress progress(s.communicator(), norm, scheme.plan().method == Method::direct ? 0 : 0.1);

    // The residual test counts once the error is small too, or once iterating on cannot tell more.
    double wanted = tolerances.enough;
    const auto judge = [&](const bool slow, const bool in_trouble)
    {
      const std::optional<Outcome> outcome = stopping.judge(norm, slow);
      if (outcome != Outcome::converged || in_trouble || stopping.is_exhausted(norm) ||
          stopping.meets_absolute_tolerance(norm))
        return outcome;
      const auto [error, size] = progress.estimate();
      if (error <= wanted * size_of_solution(size))
        return outcome;
      wanted = tolerances.aim;
      return slow && stopping.is_at_floor(norm) ? outcome : std::nullopt;
    };

    // From a zero guess, finding the weak constants is part of the first step.
    const bool finds_levels = s.at_zero && level > 0;
    record(finds_levels ? given_b_norm : norm);
    std::optional<Outcome> outcome = finds_levels ? std::nullopt : stopping.judge(norm, level > 0);
    bool restart = true;
    while (!outcome && report.n_iterations() < settings.maximum_iterations)
    {
      Iteration &iteration = scheme.iteration();
      if (restart)
        iteration.restart(norm, stopping.required_residual());
      const Step step = iteration.step();
      progress.record(step);
      const double previous = std::exchange(norm, step.residual);
      const bool fallback = scheme.plan().has_fallback();
      const std::optional<Outcome> trouble = watchdog.observe(norm, fallback);
      const bool is_lost = !std::isfinite(norm) || (trouble == Outcome::diverged && fallback);
      if (is_lost)
      {
        // Nothing of this iterate can be kept, and NaN may have spread through the work arrays.
        s.at_zero = true;
        s.leave_zero();
        norm = b_norm;
        progress.record({norm, HUGE_VAL, 0});
        if (!fallback)
          scheme.rebuild();
      }

      outcome = judge(norm > 0.3 * previous || step.fell_short, trouble.has_value());
      restart = outcome || trouble || report.n_iterations() + 1 == settings.maximum_iterations;
      const std::optional<double> true_norm =
        restart && !is_lost ? iteration.settle() : std::nullopt;
      if (restart && shed_constants(progress, norm))
      {
        norm = s.update_residual();
        outcome = judge(false, false);
      }
      else if (true_norm)
      {
        const double by_recurrence = std::exchange(norm, *true_norm);
        outcome = judge(norm > std::min(0.3 * previous, 2 * by_recurrence), outcome || trouble);
      }
      record(norm);

      if (!outcome && trouble && fallback)
        scheme.fall_back();
      // Plain CG lowers the energy in each step, whatever the residual does.
      else if (!outcome &&
               !(scheme.plan().smoother.symmetry != Symmetry::none && std::isfinite(step.residual)))
        outcome = trouble;
    }
    estimate = progress.estimate();
    return outcome.value_or(Outcome::iteration_limit);
  }

  bool Solve::shed_constants(Progress &progress, const double norm)
  {
    System &s = system;
    if (s.equation.floating().n_singular() == 0 || s.equation.situation().is_separable() ||
        s.at_zero)
      return false;
    const double before = s.communicator().max(s.largest(s.u));
    s.equation.floating().project(s.u);
    const double size = s.communicator().max(s.largest(s.u));
    if (before <= 10 * size)
      return false;
    progress.record({norm, HUGE_VAL, size});
    return true;
  }

  bool Solve::is_delicate() const
  {
    return bounds.spread() > (scheme.plan().is_robust() ? 1e7 : 1e4);
  }

  Outcome Solve::certify(const Outcome by_residual)
  {
    System &s = system;
    if (s.at_zero && b_norm == 0)
      estimate = {0, 0};
    else
    {
      s.leave_zero();
      if (report.n_iterations() == 0)
        estimate.size = s.communicator().max(s.largest(s.u));
      const double enough = tolerances.enough * size_of_solution(estimate.size);
      if (estimate.error > enough || is_delicate())
      {
        const double density = bounds.density(s.r);
        estimate.error = std::min(estimate.error, bounds.of_all_modes(density));
        if (std::max(estimate.error, bounds.of_rough_modes(density)) > enough)
          if (const std::optional<Outcome> failure = refine())
          {
            report.unmet = Criterion::error;
            return *failure;
          }
      }
    }

    const double size = size_of_solution(estimate.size);
    if (estimate.error <= tolerances.limit * size && size > 0)
      estimate.error = std::max(estimate.error, round_off_error());
    if (estimate.error <= tolerances.limit * size)
      return by_residual;
    report.unmet = Criterion::error;
    report.warnings.push_back(round_off_warning(estimate.error / size));
    return Outcome::ill_conditioned;
  }

  std::optional<Outcome> Solve::refine()
  {
    System &s = system;
    for (double previous = HUGE_VAL;;)
    {
      const double size = size_of_solution(estimate.size);
      SideSolve::Result correction;
      {
        SideSolve side(s, scheme, bounds);
        std::swap(side.load(), s.r);
        correction =
          side.run({tolerances.aim * size, 1e-9, std::max(settings.maximum_iterations, 50U)});
        const Index n_steps = length(correction.norms);
        const bool negligible = correction.size <= tolerances.enough * size;
        const bool is_noise = correction.size > 0.3 * previous;
        const bool too_long = report.n_iterations() + n_steps > settings.maximum_iterations;
        if (correction.failure || negligible || is_noise || too_long)
        {
          report.n_check_cycles += n_steps;
          // Noise may be larger in one draw than in the next.
          estimate.error = is_noise ? 3 * std::max(correction.size, previous) : correction.size;
          if (correction.failure)
            estimate.error = HUGE_VAL;
          return correction.failure || negligible || is_noise ? correction.failure
                                                              : Outcome::iteration_limit;
        }
        side.add_to_solution();
      }
      previous = correction.size;
      correction.norms.back() = s.update_residual();
      for (const double norm : correction.norms)
        record(norm);
      estimate.size = s.communicator().max(s.largest(s.u));
    }
  }

  double Solve::round_off_error()
  {
    System &s = system;
    const double harmless = 0.1 * tolerances.limit * size_of_solution(estimate.size);
    const double round_off = bounds.round_off_of_data();
    if (round_off * bounds.response(total_load) > harmless)
      total_load = s.communicator().sum(sum_of_magnitudes(s.b));
    if (round_off * bounds.response(total_load) <= harmless)
      return level_round_off;

    SideSolve side(s, scheme, bounds);
    set_noise(s.matrix.space, side.main_right_hand_side(), side.load());
    const SideSolve::Result response =
      side.run({0.1 * harmless / round_off, 0.1, std::max(settings.maximum_iterations, 50U)});
    report.n_check_cycles += length(response.norms);
    return level_round_off +
           round_off * (response.failure ? bounds.response(total_load) : response.size);
  }
} // namespace SchwarzMG::internal
