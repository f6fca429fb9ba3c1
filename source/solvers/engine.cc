#include "solvers/engine.h"

#include "base/text.h"
#include "kernels/vector_operations.h"
#include "solvers/stopping.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    double largest_magnitude(const double *values, const Index size,
                             const Communicator &communicator)
    {
      double largest = 0;
      for (Index i = 0; i < size; ++i)
        largest = std::isnan(values[i]) ? HUGE_VAL : std::max(largest, std::abs(values[i]));
      return communicator.max(largest);
    }

    bool is_zero(const double *values, const Index size, const Communicator &communicator)
    {
      constexpr Index chunk = 4096;
      Index count = 0;
      for (Index start = 0; start < size && count == 0; start += chunk)
        count = std::count_if(values + start, values + std::min(start + chunk, size),
                              [](const double x) { return x != 0; });
      return communicator.max(count) == 0;
    }

    /// Whether sums of squares are safe down to the round-off of a field with this norm.
    bool is_in_range(const double norm)
    {
      return norm > 1e-100 && norm < 1e100;
    }
  } // namespace

  Engine::Engine(const Description &description, DofCells cells, const Communicator &communicator,
                 const Settings &settings)
    : communicator(communicator), settings(settings)
  {
    const Grid &grid = description.grid;
    Situation situation{grid, description.walls, description.element, communicator.size()};
    situation.contrast = description.diffusivity.constant() ? 1 : HUGE_VAL; // Until it is sampled.
    domain.emplace(Domain{grid,
                          Partition(grid, communicator, axes_to_keep_whole(situation, settings)),
                          description.walls,
                          description.penalty_factor,
                          {grid.longest_edge()}});
    discretize(description, std::move(situation));

    map.emplace(std::move(cells), domain->partition, space->layout);
    system.emplace(*space, nu ? &*nu : nullptr, description.reaction / domain->reaction_scale());
    diagonal.emplace(system->matrix);
    build_iteration();
  }

  void Engine::discretize(const Description &description, Situation situation)
  {
    const Space plain(*domain, description.element);
    Field<double> samples;
    double least = description.diffusivity.constant().value_or(HUGE_VAL);
    double largest = description.diffusivity.constant().value_or(0);
    if (!description.diffusivity.constant())
    {
      communicator.collectively(
        [&]
        {
          samples = Field<double>(plain.layout.size);
          sample_field(description.diffusivity,
                       points_inside_cells(domain->grid, domain->partition, plain.reference.rule),
                       plain.layout, samples);
        });
      plain.for_each_node(
        [&](const Index i, double)
        {
          least = std::min(least, samples[i]);
          largest = std::max(largest, samples[i]);
        });
      least = communicator.min(least);
      largest = communicator.max(largest);
    }

    situation.contrast = contrast = contrast_of(least, largest);
    domain->units.diffusivity = least * std::sqrt(situation.contrast);
    situation.reaction = description.reaction / domain->reaction_scale();
    plan.emplace(situation, settings);
    space.emplace(*domain, description.element, plan->levels.back().margins());
    if (!situation.nu_varies())
      return;

    Field<double> nodes(space->layout.size);
    space->for_each_row(
      [&](const Index offset, const Index j, const Index k)
      {
        const double *row = samples.data() + plain.layout.offset({0, j, k});
        std::transform(row, row + plain.layout.n_nodes[0], nodes.data() + offset,
                       [unit = domain->units.diffusivity](const double value)
                       { return value / unit; });
      });
    nu = make_diffusivity(*space, std::move(nodes));
  }

  void Engine::assemble_right_hand_side(double *b, const Loads &loads)
  {
    internal::assemble_right_hand_side(*space, system->matrix.nu, loads, system->b);
    map->to_vector(system->b, domain->operator_scale(), b);
  }

  void Engine::interpolate(double *u, const Sampler &function)
  {
    communicator.collectively(
      [&]
      {
        sample_field(function,
                     own_points(domain->grid, domain->partition, space->reference.rule.points),
                     space->layout, system->b);
      });
    map->to_vector(system->b, 1, u);
  }

  double Engine::load(const double *u, const double *b, const Index size)
  {
    System &s = *system;
    const auto load_both = [&](const double unit)
    {
      s.profile.measure(Kernel::layout_copies, s.pass(24, 1),
                        [&]
                        {
                          map->to_field(b, 1 / (unit * domain->operator_scale()), s.b);
                          s.at_zero = is_zero(u, size, communicator);
                          if (!s.at_zero)
                            map->to_field(u, 1 / unit, s.u);
                        });
      b_norm = s.norm(s.b);
    };
    load_both(1);
    if (is_in_range(b_norm) && (s.at_zero || s.norm(s.u) < 1e100))
      return 1;

    const double largest =
      std::max(largest_magnitude(b, size, communicator) / domain->operator_scale(),
               largest_magnitude(u, size, communicator));
    if (!std::isfinite(largest))
      throw InvalidInput("The right-hand side or the initial guess holds a NaN or an Inf, or the "
                         "solution would overflow. Rescale the problem.");
    if (largest == 0)
      return 1;
    const double unit = std::max(std::exp2(std::ilogb(largest)), 1e-290);
    load_both(unit);
    return unit;
  }

  Report Engine::solve(double *u, const double *b, const Index size)
  {
    const Stopwatch stopwatch;
    System &s = *system;
    s.profile = {};
    Report report;
    const double unit = load(u, b, size);
    if (is_singular())
    {
      report.source_shift = unit * domain->reaction_scale() *
                            s.profile.measure(Kernel::vector_updates, s.pass(24, 3),
                                              [&] { return space->balance(s.b); });
      // Of a constant source only round-off is left, which need not balance.
      const double unbalanced_norm = std::exchange(b_norm, s.norm(s.b));
      if (b_norm < 1e-3 * unbalanced_norm)
        space->balance(s.b);
      if (b_norm < 1e-13 * unbalanced_norm)
      {
        s.b.set_zero();
        b_norm = 0;
      }
    }

    const Traffic before = communicator.traffic();
    iterate(unit * domain->operator_scale(), report);
    const Traffic &after = communicator.traffic();
    s.profile.traffic = {after.messages - before.messages, after.bytes - before.bytes,
                         after.reductions - before.reductions};

    s.leave_zero();
    if (is_singular())
      s.profile.measure(Kernel::vector_updates, s.pass(24, 3), [&] { space->remove_mean(s.u); });
    s.profile.measure(Kernel::layout_copies, s.pass(16, 1), [&] { map->to_vector(s.u, unit, u); });
    report.seconds = stopwatch.seconds();
    return report;
  }

  void Engine::iterate(const double unit, Report &report)
  {
    System &s = *system;
    const auto record = [&](const double norm)
    {
      report.residuals.push_back(unit * norm);
      if (settings.monitor)
        settings.monitor(report.n_iterations(), report.residuals.back());
    };

    double norm = s.at_zero ? b_norm : s.update_residual();
    const Stopping stopping(s, *diagonal, settings.relative_tolerance,
                            settings.absolute_tolerance / unit, b_norm, norm);
    Watchdog watchdog(norm * contrast);
    report.required_residual = unit * stopping.required_residual();
    record(norm);

    std::optional<Outcome> outcome = stopping.judge(norm, false);
    bool restart = true;
    while (!outcome && report.n_iterations() < settings.maximum_iterations)
    {
      if (restart)
        iteration->restart(norm);
      const double previous = std::exchange(norm, iteration->step());
      const bool fallback = plan->has_fallback();
      const std::optional<Outcome> trouble = watchdog.observe(norm, fallback);
      if (!std::isfinite(norm) || (trouble == Outcome::diverged && fallback))
      {
        // Nothing of this iterate can be kept, and NaN may have spread through the work arrays.
        s.at_zero = true;
        s.leave_zero();
        norm = b_norm;
        if (!fallback)
          build_iteration();
      }

      outcome = stopping.judge(norm, norm > 0.3 * previous);
      restart = outcome || trouble || report.n_iterations() + 1 == settings.maximum_iterations;
      if (restart && iteration->has_recursive_residual())
      {
        const double recursive = std::exchange(norm, s.update_residual());
        outcome = stopping.judge(norm, norm > std::min(0.3 * previous, 2 * recursive));
      }
      record(norm);

      if (!outcome && trouble && fallback)
      {
        plan->fall_back();
        build_iteration();
      }
      else if (!outcome)
        outcome = trouble;
    }
    report.outcome = outcome.value_or(Outcome::iteration_limit);
  }

  void Engine::build_iteration()
  {
    chosen = plan->describe();
    cycle_beside_direct.reset();
    if (iteration && plan->method == Method::direct)
      return;
    iteration.reset();
    iteration = make_iteration(*system, *plan, plan->method);
  }

  void Engine::set_reaction(const double reaction)
  {
    system->matrix.set_reaction(reaction / domain->reaction_scale());
    if (plan->precision == Precision::mixed && !float_has_range(system->matrix.reaction()))
    {
      plan->precision = Precision::full;
      build_iteration();
    }
    iteration->update_reaction();
    if (cycle_beside_direct)
      cycle_beside_direct->update_reaction();
  }

  void Engine::apply_system(double *out, const double *in)
  {
    map->to_field(in, 1, system->u);
    system->matrix.vmult(system->r, system->u);
    map->to_vector(system->r, domain->operator_scale(), out);
  }

  void Engine::apply_mass(double *out, const double *in)
  {
    map->to_field(in, 1, system->u);
    space->for_each_node([data = system->u.data()](const Index i, const double mass)
                         { data[i] *= mass; });
    map->to_vector(system->u, std::pow(domain->units.length, space->dim), out);
  }

  void Engine::apply_cycle(double *out, const double *in)
  {
    if (plan->method == Method::direct && !cycle_beside_direct)
      cycle_beside_direct = make_iteration(*system, *plan, Method::multigrid);
    map->to_field(in, 1 / domain->operator_scale(), system->b);
    (cycle_beside_direct ? cycle_beside_direct : iteration)->precondition();
    map->to_vector(system->u, 1, out);
  }
} // namespace SchwarzMG::internal
