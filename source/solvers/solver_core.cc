#include "solvers/solver_core.h"

#include "base/machine/cores.h"
#include "base/mpi_start.h"
#include "base/text.h"
#include "discretization/boundary/idle_input.h"
#include "discretization/pieces/piece_matrix.h"
#include "discretization/sampling/nodal_values.h"

#include "kernels/simd/vector_operations.h"
#include "solvers/planning/idle_settings.h"
#include "solvers/planning/memory_model.h"
#include "solvers/planning/partitioning.h"
#include "solvers/points/singular_part.h"
#include "solvers/problem/hidden_jumps.h"

#include <schwarzmg/base/exceptions.h>

#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// About a region that only a speck of a Dirichlet surface or wall fixes. Collective.
    std::vector<std::string> speck_warnings(const FineOperator &fine)
    {
      const PieceMesh &pieces = fine.space().pieces();
      if (!fine.floating().has_weak())
        return {};
      std::vector<double> places;
      for (Index p = 0; p < pieces.n_own && places.empty(); ++p)
        if (fine.matrix().coefficients->pieces->forms->dirichlet_holds[p] > 0 &&
            fine.floating().floats(fine.mesh.domain.regions().of_piece(p)))
          for (const double x : pieces.position(pieces.pieces[p].cell, {}))
            places.push_back(x);
      places = fine.communicator().gather(places);
      if (places.empty())
        return {};
      return {text("A shape has a feature that the mesh misses in the cell around ",
                   point_text({places[0], places[1], places[2]}, pieces.dim),
                   ": a region is fixed only by a speck of a Dirichlet surface there, so its level "
                   "may be far off. Move the shape, or use more cells.")};
    }
  } // namespace

  std::vector<std::string> set_up_warnings(const FineOperator &fine, const Medium &medium,
                                           const Settings &settings, const Plan &plan)
  {
    const BrickMesh &mesh = fine.mesh;
    std::vector<std::string> warnings = mesh.domain.warnings();
    for (const std::vector<std::string> &more :
         {speck_warnings(fine), medium.map().warnings(), idle_condition_warnings(mesh.boundary),
          idle_setting_warnings(settings, plan)})
      warnings.insert(warnings.end(), more.begin(), more.end());
    return warnings;
  }

  SolverCore::State::State(std::shared_ptr<const BrickMesh> its_mesh,
                           const std::function<Medium(const BrickMesh &)> &make_medium,
                           const FineOperator *earlier)
    : mesh(std::move(its_mesh)), medium(make_medium(*mesh)),
      fine(new FineOperator{*mesh, sample_diffusivity(*mesh, medium.diffusivity()),
                            sample_reaction(*mesh, medium.reaction()), earlier}),
      x(*fine)
  {
  }

  SolverCore::SolverCore(const ProblemDescription &description, const Communicator &communicator,
                         const Settings &settings)
    : SolverCore(
        description, communicator, settings,
        ThreadScope(choose_threads(settings.threads, communicator), settings.thread_safe_functions))
  {
  }

  SolverCore::SolverCore(const ProblemDescription &description, const Communicator &communicator,
                         Settings its_settings, const ThreadScope & /*scope*/)
    : settings(std::move(its_settings)), n_threads(internal::n_threads()),
      state(new State(
        std::shared_ptr<const BrickMesh>(
          new BrickMesh(make_mesh(description, communicator, settings))),
        [&](const BrickMesh &on) { return Medium(on, description); }, nullptr))
  {
    if (description.may_move)
      geometry = kept_geometry(mesh(), description.geometry);
    if (const auto obstacle =
          settings.method == Method::low_order_cg ? twin_obstacle(fine().space()) : std::nullopt)
      throw ResourceError(*obstacle + " Use Method = auto, fewer cells or more machines.");
    warn(set_up_warnings(fine(), state->medium, settings, method().plan()));
    warn(hidden_jump_warnings(mesh(), description.diffusivity, fine().diffusivity));
  }

  CurrentMethod &SolverCore::method()
  {
    if (!state->method || (method_had_mpi && !mpi_is_available()))
    {
      method_had_mpi = mpi_is_available();
      chosen = state->method.emplace(*state->fine, settings).describe();
    }
    return *state->method;
  }

  template <typename Task>
  auto SolverCore::with_method(const Task &task)
  {
    try
    {
      return task(method());
    }
    catch (const ResourceError &)
    {
      state->method.reset();
      throw;
    }
    catch (const std::bad_alloc &)
    {
      state->method.reset();
      throw;
    }
  }

  void SolverCore::warn(const std::vector<std::string> &more)
  {
    constexpr std::size_t most_pending = 100; // A caller may assemble for ever, and never solve.
    for (const std::string &warning : more)
      if (warnings.size() < most_pending &&
          std::count(warnings.begin(), warnings.end(), warning) == 0)
        warnings.push_back(warning);
  }

  std::vector<std::string> SolverCore::take_warnings()
  {
    return std::exchange(warnings, {});
  }

  Field<double> &SolverCore::scratch(Field<double> &spare)
  {
    // Inside another call the work arrays are taken, and their unused rows must stay 0.
    const bool is_free = n_calls <= 1 && state->x.r.size() > 0 && state->x.r.usage().is_whole();
    if (mesh().communicator().min(is_free ? 1 : 0) > 0)
      return state->x.r;
    return spare = mesh().make_field();
  }

  Reader SolverCore::masked(const Reader &reader) const
  {
    if (!reader || !mesh().domain.has_solids())
      return reader;
    return [this, reader](const double factor, Field<double> &field)
    {
      reader(factor, field);
      mesh().domain.clear_solids(mesh().layout, field);
    };
  }

  void SolverCore::set_coefficients(std::array<SampledField, 3> diffusivity, SampledField reaction)
  {
    auto replacement =
      std::make_unique<FineOperator>(mesh(), std::move(diffusivity), std::move(reaction), &fine());
    const Plan plan(replacement->traits(), settings); // It may refuse before anything is lost.

    // Two methods at once would double the memory, so after a failure the old one is built anew.
    state->method.reset();
    std::swap(state->fine, replacement);
    try
    {
      method();
    }
    catch (...)
    {
      state->fine = std::move(replacement);
      throw;
    }
    state->x.fine = state->fine.get();
    ++n_changes;
  }

  void SolverCore::set_diffusivity(const DiffusivitySamplers &diffusivity)
  {
    Medium changed = state->medium.with_diffusivity(diffusivity);
    set_coefficients(sample_diffusivity(mesh(), changed.diffusivity()), fine().reaction());
    state->medium = std::move(changed);
    ++n_diffusivities;
  }

  void SolverCore::set_reaction(const Sampler &reaction)
  {
    Medium changed = state->medium.with_reaction(reaction);
    const SampledField sampled = sample_reaction(mesh(), changed.reaction());
    const double old = fine().reaction().scale;
    if (sampled.values || fine().reaction().values)
      set_coefficients(fine().diffusivity, sampled);
    else
      try
      {
        state->fine->set_reaction(sampled.scale);
        method().update_reaction();
        chosen = method().describe();
        ++n_changes;
      }
      catch (...)
      {
        state->method.reset();
        state->fine->set_reaction(old);
        throw;
      }
    state->medium = std::move(changed);
  }

  Medium SolverCore::medium_with(const BrickMesh &on,
                                 const std::vector<MaterialDescription> &materials,
                                 std::shared_ptr<const Bodies> bodies) const
  {
    DiffusivitySamplers nu = state->medium.rest_diffusivity();
    Sampler lambda = state->medium.rest_reaction();
    if (!state->medium.keeps_values())
    {
      const auto recover = [this](Sampler &function, const SampledField &field)
      {
        if (!function.is_lasting())
          function = field.values ? nodal_sampler(mesh(), at_nodes(field.values, mesh().layout),
                                                  field.scale, function)
                                  : function.with_value(field.scale);
      };
      for (int d = 0; d < mesh().grid.dim; ++d)
        recover(nu.directional[d] ? *nu.directional[d] : nu.scalar, fine().diffusivity[d]);
      recover(nu.scalar, {}); // If it is still the caller's, no direction has used it.
      recover(lambda, fine().reaction());
    }
    return {on, nu, lambda, materials, std::move(bodies), geometry.has_value()};
  }

  void SolverCore::set_materials(const std::vector<MaterialDescription> &materials)
  {
    const auto bodies =
      std::make_shared<const Bodies>(mesh().grid, mesh().partition, mesh().element,
                                     selections_of(materials), BodyKind::material, Placing::moved);
    if (bodies->has_shapes() || state->medium.map().bodies()->has_shapes())
    {
      Geometry same = geometry.value();
      for (SolidShape &solid : same.solids)
        solid.part.robin_coefficient =
          with_neighbors(solid.part.robin_coefficient, mesh().grid, mesh().partition, mesh().nodes);
      return move(same, {mesh().domain.contents.solids, bodies, mesh().domain.contents.zones},
                  materials);
    }
    Medium changed = medium_with(mesh(), materials, bodies);
    set_coefficients(sample_diffusivity(mesh(), changed.diffusivity()),
                     sample_reaction(mesh(), changed.reaction()));
    state->medium = std::move(changed);
    ++n_diffusivities;
    warn(state->medium.map().warnings());
  }

  void SolverCore::set_solids(std::vector<SolidShape> solids)
  {
    Geometry moved = geometry.value();
    moved.solids = std::move(solids);
    moved.check(mesh().grid.dim);
    Geometry kept = kept_geometry(mesh(), moved);
    const auto bodies =
      std::make_shared<const Bodies>(mesh().grid, mesh().partition, mesh().element,
                                     selections_of(moved.solids), BodyKind::solid, Placing::moved);
    move(moved, {bodies, state->medium.map().bodies(), mesh().domain.contents.zones},
         state->medium.material_list());
    geometry = std::move(kept);
  }

  void SolverCore::move(const Geometry &moved, const Contents &contents,
                        const std::vector<MaterialDescription> &materials)
  {
    for (const PatchShape &patch : moved.patches)
      if (!patch.wall)
        throw InvalidInput(
          text(patch.part.name, " lies on a solid, so no surface can move. Make a new solver."),
          Argument::patches);

    // So the method and two operators never take memory at once, and each part gets pages that have
    // only just been freed.
    state->method.reset();
    const BrickMesh &old = mesh();

    auto next = std::make_unique<State>(
      std::make_shared<const BrickMesh>(old.grid, old.element, moved, old.penalty_factor,
                                        old.partition, old.margins, contents, &old.domain.pieces()),
      [&](const BrickMesh &on) { return medium_with(on, materials, contents.materials); }, &fine());
    const Plan next_plan(next->fine->traits(), settings);
    start_history(*next);
    state = std::move(next);
    chosen = next_plan.describe();
    ++n_changes;
    ++n_diffusivities;
    warn(set_up_warnings(fine(), state->medium, settings, next_plan));
  }

  auto SolverCore::assemble_right_hand_side(const Writer &b, const Loads &loads,
                                            const ComponentReader &velocity) -> LoadTerms
  {
    Field<double> own;
    Field<double> &work = velocity || !loads.vector_source.is_zero() ? scratch(own) : own;
    const auto [assembly, its_imbalance, singular] =
      assemble_loads(fine(), materials(), loads, scrutiny, state->x.b, work, velocity);
    state->imbalance = its_imbalance;
    scrutiny = Scrutiny::suspects;
    warn(assembly.warnings);
    b(state->x.b, fine().units().matrix());
    LoadTerms terms = {assembly.data, loads.mean_gradient, singular};
    expect_loads(terms);
    return terms;
  }

  void SolverCore::expect_loads(const LoadTerms &terms)
  {
    wall_state.offset = terms.singular ? terms.singular->wall_offset() : WallValues();
  }

  void SolverCore::add_point_sources(const Reader &old_b, const Writer &b, const Points &sources)
  {
    old_b(1 / fine().units().matrix(), state->x.b);

    internal::add_point_sources(fine().space(), sources, state->x.b);
    state->imbalance = find_imbalance(fine(), state->x.b);
    b(state->x.b, fine().units().matrix());
  }

  void SolverCore::interpolate(const Writer &u, const Sampler &function)
  {
    Field<double> own;
    Field<double> &values = scratch(own);
    mesh().communicator().collectively([&] { mesh().interpolate(function, values); });
    u(values, 1);
  }

  Report SolverCore::solve(const Writer &u, const Reader &b, const Reader &guess)
  {
    with_method(
      [](CurrentMethod &) {}); // A move has left it to be built, which is no part of the solve.
    const Stopwatch stopwatch;
    Report report = with_method(
      [&](CurrentMethod &current)
      {
        return state->history ? solve_from_history(u, masked(b), masked(guess))
                              : internal::solve(state->x, current, settings, u, masked(b),
                                                masked(guess), wall_state);
      });

    constexpr double same_shift = 1e-3; // Sums that all but cancel differ by more than round-off.
    if (state->imbalance && std::abs(report.source_shift - state->imbalance->source_shift) <=
                              same_shift * std::abs(state->imbalance->source_shift))
      warn({state->imbalance->warning});
    warn(report.warnings);
    report.warnings = take_warnings();
    chosen = method().describe();
    report.seconds = stopwatch.seconds();
    return report;
  }

  DataFluxes SolverCore::open_wall_fluxes() const
  {
    const OpenWalls *walls = fine().open_walls();
    return walls == nullptr ? DataFluxes() : walls->data_fluxes(wall_state.g);
  }

  void SolverCore::require_matrix() const
  {
    if (fine().open_walls() != nullptr)
      throw InvalidInput(
        "Open walls join all their points with each other, so the system matrix and its "
        "preconditioner would leave them out. Use solve(), or Dirichlet walls.",
        Argument::walls);
  }

  void SolverCore::keep_solutions(const unsigned int count)
  {
    constexpr unsigned int most = 50;
    const double largest = mesh().communicator().max(count);
    if (largest > most || largest != mesh().communicator().min(count))
      throw InvalidInput(text("The number of solutions to keep must be from 0 to ", most,
                              ", and the same on all ranks."));
    n_kept = count;
    start_history(*state);
  }

  void SolverCore::start_history(State &target) const
  {
    mesh().communicator().collectively(
      [&]
      {
        target.history =
          n_kept > 0 ? std::make_unique<History>(target.mesh->layout, n_kept) : nullptr;
      });
  }

  Report SolverCore::solve_from_history(const Writer &u, const Reader &b, const Reader &guess)
  {
    b(1 / fine().units().matrix(), state->x.b);
    fine().floating().balance(state->x.b);
    if (OpenWalls *walls = fine().open_walls(); walls != nullptr && !wall_state.g.empty())
      walls->add_loads(walls->is_empty_box() ? walls->potential_of(state->x.b) : wall_state.g,
                       state->x.b);
    Field<double> *predicted =
      state->history->predict(state->fine->matrix(), n_changes, state->x.b, state->x.r);
    const Writer to_both = [&](const Field<double> &field, const double factor)
    {
      u(field, factor);
      state->history->note(field, factor);
    };
    const Reader from_history = [predicted](const double factor, Field<double> &field)
    { assign_scaled(field, factor, *predicted); };
    Report report = internal::solve(state->x, method(), settings, to_both, b,
                                    predicted != nullptr ? from_history : guess, wall_state);
    if (report.converged())
      state->history->accept(state->fine->matrix(), fine().floating(), state->x.r);
    return report;
  }

  void SolverCore::release_work_arrays()
  {
    state->method.reset();
    state->x.u = {};
    state->x.b = {};
    state->x.r = {};
  }

  void SolverCore::apply_system(const Writer &out, const Reader &in)
  {
    require_matrix();
    masked(in)(1, state->x.u);
    state->fine->matrix().vmult(state->x.r, state->x.u);
    out(state->x.r, fine().units().matrix());
  }

  void SolverCore::apply_mass(const Writer &out, const Reader &in)
  {
    masked(in)(1, state->x.u);
    mesh().multiply_by_mass(1, state->x.u);
    out(state->x.u, 1);
  }

  void SolverCore::apply_cycle(const Writer &out, const Reader &in)
  {
    require_matrix();
    Iteration &cycle = *with_method([](CurrentMethod &current) { return &current.cycle(); });
    const FloatingModes &floating = fine().floating();
    masked(in)(1 / fine().units().matrix(), state->x.b);
    // The twin is meant for balanced loads alone.
    const bool deflates =
      floating.has_weak() || (plan().method == Method::low_order_cg && !floating.is_empty());
    const std::vector<double> levels =
      deflates ? floating.balance(state->x.b).levels : std::vector<double>();
    cycle.precondition(state->x);
    if (deflates)
      floating.project(state->x.u, levels);
    mesh().domain.clear_solids(mesh().layout, state->x.u);
    out(state->x.u, 1);
  }
} // namespace SchwarzMG::internal
