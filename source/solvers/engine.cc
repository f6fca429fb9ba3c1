#include "solvers/engine.h"

#include "base/text.h"
#include "discretization/sampling/cell_points.h"
#include "kernels/simd/vector_operations.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  Engine::Engine(const Description &description, const Communicator &communicator,
                 Settings its_settings)
    : settings(std::move(its_settings)), mesh(description, communicator, settings),
      vectors(mesh.layout)
  {
    set_medium({sample_diffusivity(mesh, description.diffusivity),
                sample_reaction(mesh, description.reaction)});
  }

  Reader Engine::masked(const Reader &reader) const
  {
    if (!reader || !mesh.boundary.has_solids())
      return reader;
    return [this, reader](const double factor, Field<double> &field)
    {
      reader(factor, field);
      mesh.boundary.clear_solids(mesh.layout, field);
    };
  }

  void Engine::set_medium(Medium medium)
  {
    auto equation = std::make_unique<Equation>(mesh, std::move(medium));
    const Plan plan(equation->situation(), settings); // It may refuse, and the old equation stays.
    ++n_changes;
    current.reset();
    its_equation = std::move(equation);
    current = std::make_unique<Solving>(*its_equation, vectors, settings);
    chosen = current->scheme.describe();
  }

  void Engine::set_diffusivity(const DiffusivitySamplers &diffusivity)
  {
    set_medium({sample_diffusivity(mesh, diffusivity), equation().medium().reaction});
  }

  void Engine::set_reaction(const Sampler &reaction)
  {
    const SampledField sampled = sample_reaction(mesh, reaction);
    if (sampled.values || equation().medium().reaction.values)
      return set_medium({equation().medium().diffusivity, sampled});
    ++n_changes;
    its_equation->set_reaction(sampled.scale);
    current->scheme.update_reaction();
    chosen = current->scheme.describe();
  }

  void Engine::assemble_right_hand_side(const Writer &b, const Loads &loads)
  {
    warnings = internal::assemble_right_hand_side(equation().space(), mesh.boundary,
                                                  equation().matrix().coefficients, loads, scrutiny,
                                                  vectors.b);
    if (scrutiny == Scrutiny::thorough)
      warnings.insert(warnings.begin(), mesh.warnings.begin(), mesh.warnings.end());
    scrutiny = Scrutiny::suspects;
    b(vectors.b, equation().units().matrix());
  }

  void Engine::add_point_sources(const Reader &old_b, const Writer &b,
                                 const std::vector<PointLoad> &sources)
  {
    old_b(1 / equation().units().matrix(), vectors.b);
    internal::add_point_sources(equation().space(), mesh.boundary, sources, vectors.b);
    b(vectors.b, equation().units().matrix());
  }

  void Engine::interpolate(const Writer &u, const Sampler &function)
  {
    mesh.communicator().collectively(
      [&]
      {
        CellPoints(mesh.grid, mesh.partition, mesh.nodes, Inset::data)
          .sample(function, mesh.boundary, mesh.layout, vectors.r);
      });
    u(vectors.r, 1);
  }

  Report Engine::solve(const Writer &u, const Reader &b, const Reader &guess)
  {
    const Stopwatch stopwatch;
    Report report =
      history ? solve_from_history(u, masked(b), masked(guess))
              : Solve(current->system, current->scheme, settings, masked(b), masked(guess)).run(u);
    report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());
    warnings.clear();
    chosen = current->scheme.describe();
    report.seconds = stopwatch.seconds();
    return report;
  }

  void Engine::keep_solutions(const unsigned int count)
  {
    constexpr unsigned int most = 50;
    const double largest = mesh.communicator().max(count);
    if (largest > most || largest != mesh.communicator().min(count))
      throw InvalidInput(text("The number of solutions to keep must be from 0 to ", most,
                              ", and the same on all ranks."));
    history = count > 0 ? std::make_unique<History>(mesh.layout, count) : nullptr;
  }

  Report Engine::solve_from_history(const Writer &u, const Reader &b, const Reader &guess)
  {
    System &system = current->system;
    b(1 / equation().units().matrix(), vectors.b);
    if (!equation().floating().is_empty())
      equation().floating().balance(vectors.b);
    Field<double> *predicted = history->predict(system.matrix, n_changes, vectors.b, vectors.r);
    const Writer to_both = [&](const Field<double> &field, const double factor)
    {
      u(field, factor);
      history->note(field, factor);
    };
    const Reader from_history = [predicted](const double factor, Field<double> &field)
    { assign_scaled(field, factor, *predicted); };
    Report report =
      Solve(system, current->scheme, settings, b, predicted != nullptr ? from_history : guess)
        .run(to_both);
    if (report.converged())
      history->accept(system.matrix, equation().floating(), vectors.r);
    return report;
  }

  void Engine::release_work_arrays()
  {
    current.reset();
    vectors.u = {};
    vectors.b = {};
    vectors.r = {};
  }

  void Engine::apply_system(const Writer &out, const Reader &in)
  {
    masked(in)(1, vectors.u);
    current->system.matrix.vmult(vectors.r, vectors.u);
    out(vectors.r, equation().units().matrix());
  }

  void Engine::apply_mass(const Writer &out, const Reader &in)
  {
    masked(in)(1, vectors.u);
    equation().space().for_each_node([data = vectors.u.data()](const Index i, const double mass)
                                     { data[i] *= mass; });
    out(vectors.u, equation().units().volume());
  }

  void Engine::apply_cycle(const Writer &out, const Reader &in)
  {
    Iteration &cycle = current->scheme.cycle();
    const FloatingModes &floating = equation().floating();
    masked(in)(1 / equation().units().matrix(), vectors.b);
    const std::vector<double> levels =
      floating.has_weak() ? floating.balance(vectors.b).levels : std::vector<double>();
    cycle.precondition();
    if (floating.has_weak())
      floating.project(vectors.u, levels);
    mesh.boundary.clear_solids(mesh.layout, vectors.u);
    out(vectors.u, 1);
  }
} // namespace SchwarzMG::internal
