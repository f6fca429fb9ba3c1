#include "solvers/engine.h"

#include "discretization/cell_points.h"
#include "kernels/vector_operations.h"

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
      Solve(current->system, current->scheme, settings, masked(b), masked(guess)).run(u);
    report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());
    warnings.clear();
    chosen = current->scheme.describe();
    report.seconds = stopwatch.seconds();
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
