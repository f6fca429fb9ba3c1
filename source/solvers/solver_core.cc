#include "solvers/solver_core.h"

#include "base/text.h"
#include "discretization/sampling/cell_points.h"
#include "kernels/simd/vector_operations.h"
#include "solvers/planning/memory_model.h"
#include "solvers/planning/partitioning.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  SolverCore::SolverCore(const ProblemDescription &description, const Communicator &communicator,
                         Settings its_settings)
    : settings(std::move(its_settings)), its_mesh(make_mesh(description, communicator, settings)),
      its_operator(new FineOperator{its_mesh, sample_diffusivity(its_mesh, description.diffusivity),
                                    sample_reaction(its_mesh, description.reaction)}),
      x(*its_operator)
  {
    if (const auto obstacle =
          settings.method == Method::low_order_cg ? twin_obstacle(fine().space()) : std::nullopt)
      throw ResourceError(*obstacle + " Use Method = auto, fewer cells or more machines.");
    chosen = method.emplace(*its_operator, settings).describe();
  }

  Reader SolverCore::masked(const Reader &reader) const
  {
    if (!reader || !its_mesh.boundary.has_solids())
      return reader;
    return [this, reader](const double factor, Field<double> &field)
    {
      reader(factor, field);
      its_mesh.boundary.clear_solids(its_mesh.layout, field);
    };
  }

  void SolverCore::set_coefficients(std::array<SampledField, 3> diffusivity, SampledField reaction)
  {
    auto replacement =
      std::make_unique<FineOperator>(its_mesh, std::move(diffusivity), std::move(reaction));
    const Plan plan(replacement->traits(), settings); // It may refuse, and the old operator stays.
    ++n_changes;
    method.reset();
    its_operator = std::move(replacement);
    x.fine = its_operator.get();
    chosen = method.emplace(*its_operator, settings).describe();
  }

  void SolverCore::set_diffusivity(const DiffusivitySamplers &diffusivity)
  {
    set_coefficients(sample_diffusivity(its_mesh, diffusivity), fine().reaction());
  }

  void SolverCore::set_reaction(const Sampler &reaction)
  {
    const SampledField sampled = sample_reaction(its_mesh, reaction);
    if (sampled.values || fine().reaction().values)
      return set_coefficients(fine().diffusivity, sampled);
    ++n_changes;
    its_operator->set_reaction(sampled.scale);
    method->update_reaction();
    chosen = method->describe();
  }

  void SolverCore::assemble_right_hand_side(const Writer &b, const Loads &loads)
  {
    warnings = internal::assemble_right_hand_side(fine().space(), fine().matrix().coefficients,
                                                  loads, scrutiny, x.b);
    if (scrutiny == Scrutiny::thorough)
      warnings.insert(warnings.begin(), its_mesh.warnings.begin(), its_mesh.warnings.end());
    scrutiny = Scrutiny::suspects;
    b(x.b, fine().units().matrix());
  }

  void SolverCore::add_point_sources(const Reader &old_b, const Writer &b,
                                     const std::vector<PointLoad> &sources)
  {
    old_b(1 / fine().units().matrix(), x.b);
    internal::add_point_sources(fine().space(), sources, x.b);
    b(x.b, fine().units().matrix());
  }

  void SolverCore::interpolate(const Writer &u, const Sampler &function)
  {
    its_mesh.communicator().collectively(
      [&]
      {
        CellPoints(its_mesh.grid, its_mesh.partition, its_mesh.nodes, Inset::data)
          .sample(function, its_mesh.boundary, its_mesh.layout, x.r);
      });
    u(x.r, 1);
  }

  Report SolverCore::solve(const Writer &u, const Reader &b, const Reader &guess)
  {
    const Stopwatch stopwatch;
    Report report = history ? solve_from_history(u, masked(b), masked(guess))
                            : internal::solve(x, *method, settings, u, masked(b), masked(guess));
    report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());
    warnings.clear();
    chosen = method->describe();
    report.seconds = stopwatch.seconds();
    return report;
  }

  void SolverCore::keep_solutions(const unsigned int count)
  {
    constexpr unsigned int most = 50;
    const double largest = its_mesh.communicator().max(count);
    if (largest > most || largest != its_mesh.communicator().min(count))
      throw InvalidInput(text("The number of solutions to keep must be from 0 to ", most,
                              ", and the same on all ranks."));
    history = count > 0 ? std::make_unique<History>(its_mesh.layout, count) : nullptr;
  }

  Report SolverCore::solve_from_history(const Writer &u, const Reader &b, const Reader &guess)
  {
    b(1 / fine().units().matrix(), x.b);
    fine().floating().balance(x.b);
    Field<double> *predicted = history->predict(its_operator->matrix(), n_changes, x.b, x.r);
    const Writer to_both = [&](const Field<double> &field, const double factor)
    {
      u(field, factor);
      history->note(field, factor);
    };
    const Reader from_history = [predicted](const double factor, Field<double> &field)
    { assign_scaled(field, factor, *predicted); };
    Report report = internal::solve(x, *method, settings, to_both, b,
                                    predicted != nullptr ? from_history : guess);
    if (report.converged())
      history->accept(its_operator->matrix(), fine().floating(), x.r);
    return report;
  }

  void SolverCore::release_work_arrays()
  {
    method.reset();
    x.u = {};
    x.b = {};
    x.r = {};
  }

  void SolverCore::apply_system(const Writer &out, const Reader &in)
  {
    masked(in)(1, x.u);
    its_operator->matrix().vmult(x.r, x.u);
    out(x.r, fine().units().matrix());
  }

  void SolverCore::apply_mass(const Writer &out, const Reader &in)
  {
    masked(in)(1, x.u);
    fine().space().for_each_node([data = x.u.data()](const Index i, const double mass)
                                 { data[i] *= mass; });
    out(x.u, fine().units().volume());
  }

  void SolverCore::apply_cycle(const Writer &out, const Reader &in)
  {
    Iteration &cycle = method->cycle();
    const FloatingModes &floating = fine().floating();
    masked(in)(1 / fine().units().matrix(), x.b);
    // The twin is meant for balanced loads alone.
    const bool deflates =
      floating.has_weak() || (plan().method == Method::low_order_cg && !floating.is_empty());
    const std::vector<double> levels =
      deflates ? floating.balance(x.b).levels : std::vector<double>();
    cycle.precondition(x);
    if (deflates)
      floating.project(x.u, levels);
    its_mesh.boundary.clear_solids(its_mesh.layout, x.u);
    out(x.u, 1);
  }
} // namespace SchwarzMG::internal
