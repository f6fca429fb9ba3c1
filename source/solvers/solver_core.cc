#include "solvers/solver_core.h"

#include "base/machine/cores.h"
#include "base/mpi_start.h"
#include "base/text.h"
#include "discretization/boundary/idle_input.h"
#include "discretization/pieces/piece_matrix.h"
#include "discretization/sampling/nodal_values.h"
#include "discretization/sampling/piece_sampling.h"
#include "kernels/simd/vector_operations.h"
#include "solvers/planning/idle_settings.h"
#include "solvers/planning/memory_model.h"
#include "solvers/planning/partitioning.h"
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
      const PieceMesh *pieces = fine.space().pieces();
      if (pieces == nullptr || !fine.floating().has_weak())
        return {};
      std::vector<double> places;
      for (Index p = 0; p < pieces->n_own && places.empty(); ++p)
        if (fine.matrix().coefficients->pieces->forms->dirichlet_holds[p] > 0 &&
            fine.floating().floats(fine.mesh.boundary.regions().of_piece(p)))
          for (const double x : pieces->position(pieces->pieces[p].cell, {}))
            places.push_back(x);
      places = fine.communicator().gather(places);
      if (places.empty())
        return {};
      return {text("A shape has a feature that the mesh misses in the cell around ",
                   point_text({places[0], places[1], places[2]}, pieces->dim),
                   ": a region is fixed only by a speck of a Dirichlet surface there, so its level "
                   "may be far off. Move the shape, or use more cells.")};
    }
  } // namespace

  std::vector<std::string> set_up_warnings(const FineOperator &fine, const Medium &medium,
                                           const Settings &settings, const Plan &plan)
  {
    const BrickMesh &mesh = fine.mesh;
    std::vector<std::string> warnings = mesh.boundary.warnings();
    for (const std::vector<std::string> &more :
         {speck_warnings(fine), medium.map().warnings(), idle_condition_warnings(mesh.boundary),
          idle_setting_warnings(settings, plan)})
      warnings.insert(warnings.end(), more.begin(), more.end());
    return warnings;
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
      its_mesh(new BrickMesh(make_mesh(description, communicator, settings))),
      medium(*its_mesh, description),
      its_operator(new FineOperator{*its_mesh, sample_diffusivity(*its_mesh, medium.diffusivity()),
                                    sample_reaction(*its_mesh, medium.reaction())}),
      x(*its_operator), memory(*its_mesh)
  {
    if (description.may_move)
      geometry = kept_geometry(*its_mesh, description.geometry);
    if (const auto obstacle =
          settings.method == Method::low_order_cg ? twin_obstacle(fine().space()) : std::nullopt)
      throw ResourceError(*obstacle + " Use Method = auto, fewer cells or more machines.");
    warn(set_up_warnings(fine(), medium, settings, method().plan()));
    warn(hidden_jump_warnings(mesh(), description.diffusivity, fine().diffusivity));
  }

  CurrentMethod &SolverCore::method()
  {
    if (!its_method || (method_had_mpi && !mpi_is_available()))
    {
      method_had_mpi = mpi_is_available();
      chosen = its_method.emplace(*its_operator, settings).describe();
    }
    return *its_method;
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
      its_method.reset();
      throw;
    }
    catch (const std::bad_alloc &)
    {
      its_method.reset();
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
    const bool is_free = n_calls <= 1 && x.r.size() > 0 && x.r.usage().is_whole();
    its_mesh->communicator().collectively(
      [&] { spare = Field<double>(is_free ? 0 : its_mesh->layout.size); });
    return is_free ? x.r : spare;
  }

  Reader SolverCore::masked(const Reader &reader) const
  {
    if (!reader || !its_mesh->boundary.has_solids())
      return reader;
    return [this, reader](const double factor, Field<double> &field)
    {
      reader(factor, field);
      its_mesh->boundary.clear_solids(its_mesh->layout, field);
    };
  }

  void SolverCore::set_coefficients(std::array<SampledField, 3> diffusivity, SampledField reaction)
  {
    auto replacement =
      std::make_unique<FineOperator>(mesh(), std::move(diffusivity), std::move(reaction), &fine());
    const Plan plan(replacement->traits(), settings); // It may refuse before anything is lost.

    // Two methods at once would double the memory, so after a failure the old one is built anew.
    its_method.reset();
    std::swap(its_operator, replacement);
    try
    {
      method();
    }
    catch (...)
    {
      its_operator = std::move(replacement);
      throw;
    }
    x.fine = its_operator.get();
    ++n_changes;
  }

  void SolverCore::set_diffusivity(const DiffusivitySamplers &diffusivity)
  {
    Medium changed = medium.with_diffusivity(diffusivity);
    set_coefficients(sample_diffusivity(*its_mesh, changed.diffusivity()), fine().reaction());
    medium = std::move(changed);
    memory->forget();
  }

  void SolverCore::set_reaction(const Sampler &reaction)
  {
    Medium changed = medium.with_reaction(reaction);
    const SampledField sampled = sample_reaction(*its_mesh, changed.reaction());
    const double old = fine().reaction().scale;
    if (sampled.values || fine().reaction().values)
      set_coefficients(fine().diffusivity, sampled);
    else
      try
      {
        its_operator->set_reaction(sampled.scale);
        method().update_reaction();
        chosen = method().describe();
        ++n_changes;
      }
      catch (...)
      {
        its_method.reset();
        its_operator->set_reaction(old);
        throw;
      }
    medium = std::move(changed);
  }

  Medium SolverCore::medium_with(const BrickMesh &on,
                                 const std::vector<MaterialDescription> &materials,
                                 std::shared_ptr<const Bodies> bodies) const
  {
    DiffusivitySamplers nu = medium.rest_diffusivity();
    Sampler lambda = medium.rest_reaction();
    if (!medium.keeps_values())
    {
      const auto recover = [this](Sampler &function, const SampledField &field)
      {
        if (!function.is_lasting())
          function = field.values
                       ? nodal_sampler(*its_mesh, at_nodes(field.values, its_mesh->layout),
                                       field.scale, function)
                       : function.with_value(field.scale);
      };
      for (int d = 0; d < its_mesh->grid.dim; ++d)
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
    if (bodies->has_shapes() || medium.map().bodies()->has_shapes())
    {
      Geometry same = geometry.value();
      for (SolidShape &solid : same.solids)
        solid.part.robin_coefficient =
          with_neighbors(solid.part.robin_coefficient, mesh().grid, mesh().partition, mesh().nodes);
      return move(same, {mesh().boundary.contents.solids, bodies}, materials);
    }
    Medium changed = medium_with(mesh(), materials, bodies);
    set_coefficients(sample_diffusivity(mesh(), changed.diffusivity()),
                     sample_reaction(mesh(), changed.reaction()));
    medium = std::move(changed);
    memory->forget();
    warn(medium.map().warnings());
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
    move(moved, {bodies, medium.map().bodies()}, medium.material_list());
    geometry = std::move(kept);
  }

  void SolverCore::move(const Geometry &moved, const Contents &contents,
                        const std::vector<MaterialDescription> &materials)
  {
    // So the method and two operators never take memory at once, and each part gets pages that have
    // only just been freed.
    its_method.reset();
    const BrickMesh &old = mesh();

    auto next = std::make_unique<const BrickMesh>(old.grid, old.element, moved, old.penalty_factor,
                                                  old.partition, old.margins, contents,
                                                  old.boundary.pieces());
    Medium changed = medium_with(*next, materials, contents.materials);
    auto replacement =
      std::make_unique<FineOperator>(*next, sample_diffusivity(*next, changed.diffusivity()),
                                     sample_reaction(*next, changed.reaction()), &fine());
    const Plan next_plan(replacement->traits(), settings);
    std::array<Field<double>, 3> vectors;
    std::unique_ptr<History> empty;
    next->communicator().collectively(
      [&]
      {
        for (Field<double> &vector : vectors)
          vector = Field<double>(replacement->space().usage);
        empty = history ? std::make_unique<History>(next->layout, n_kept) : nullptr;
      });

    its_operator = std::move(replacement);
    x.fine = its_operator.get();
    x.u = std::move(vectors[0]);
    x.b = std::move(vectors[1]);
    x.r = std::move(vectors[2]);
    x.best = {};
    x.best_norm = HUGE_VAL;
    history = std::move(empty);
    medium = std::move(changed);
    memory.emplace(DataMemory(*next, &*memory));
    its_mesh = std::move(next);
    imbalance.reset();
    chosen = next_plan.describe();
    ++n_changes;
    warn(set_up_warnings(fine(), medium, settings, next_plan));
  }

  KeptData SolverCore::assemble_right_hand_side(const Writer &b, const Loads &loads,
                                                const ComponentReader &velocity)
  {
    Field<double> own;
    Field<double> &work = velocity || !loads.vector_source.is_zero() ? scratch(own) : own;
    const auto [assembly, its_imbalance] =
      assemble_loads(fine(), materials(), loads, scrutiny, x.b, work, velocity);
    imbalance = its_imbalance;
    scrutiny = Scrutiny::suspects;
    warn(assembly.warnings);
    if (velocity || loads.has_boundary_data())
      memory->start();
    had_mean_gradient = had_mean_gradient || loads.mean_gradient != Position{};
    KeptData data{assembly.data, loads.mean_gradient};
    give_load(b, data);
    return data;
  }

  void SolverCore::give_load(const Writer &b, const std::optional<KeptData> &data)
  {
    const double unit = fine().units().matrix();
    if (data)
      memory->note_load(memory->key_after_trip(x.b, VectorKind::load, unit, 1 / unit), *data);
    b(x.b, unit);
  }

  void SolverCore::add_point_sources(const Reader &old_b, const Writer &b, const Points &sources)
  {
    old_b(1 / fine().units().matrix(), x.b);
    const std::optional<KeptData> data = memory->of_load(memory->key_of(x.b));
    internal::add_point_sources(fine().space(), sources, x.b);
    imbalance = find_imbalance(fine(), x.b);
    give_load(b, data);
  }

  void SolverCore::interpolate(const Writer &u, const Sampler &function)
  {
    Field<double> own;
    Field<double> &values = scratch(own);
    its_mesh->communicator().collectively([&] { interpolate_on(*its_mesh, function, values); });
    u(values, 1);
  }

  Report SolverCore::solve(const Writer &u, const Reader &b, const Reader &guess,
                           std::optional<KeptData> data)
  {
    with_method(
      [](CurrentMethod &) {}); // A move has left it to be built, which is no part of the solve.
    const Stopwatch stopwatch;
    std::optional<DataMemory::Key> load_key;
    DataMemory::Key solution_key = 0;
    const Reader load = [&, read = masked(b)](const double factor, Field<double> &field)
    {
      read(factor, field);
      if (!load_key)
        load_key = memory->key_of(field);
    };
    const Writer result = [&](const Field<double> &field, const double factor)
    {
      solution_key = memory->key_after_trip(field, VectorKind::function, factor, 1);
      u(field, factor);
    };
    Report report = with_method(
      [&](CurrentMethod &current)
      {
        return history
                 ? solve_from_history(result, load, masked(guess))
                 : internal::solve(x, current, settings, result, load, masked(guess), wall_state);
      });
    if (!data)
      data = memory->of_load(load_key.value());
    if (data)
      memory->note_solution(solution_key, *data);
    if (const OpenWalls *walls = fine().open_walls())
      memory->note_open_walls(solution_key, {walls->data_fluxes(wall_state.g)});

    constexpr double same_shift = 1e-3; // Sums that all but cancel differ by more than round-off.
    if (imbalance && std::abs(report.source_shift - imbalance->source_shift) <=
                       same_shift * std::abs(imbalance->source_shift))
      warn({imbalance->warning});
    warn(report.warnings);
    report.warnings = take_warnings();
    chosen = method().describe();
    report.seconds = stopwatch.seconds();
    return report;
  }

  DataFluxes SolverCore::data_of(const Field<double> &u, const std::optional<Loads> &loads)
  {
    const DataMemory::Key key = memory->key_of(u);
    std::optional<KeptData> known =
      loads ? KeptData{all_data_fluxes(fine(), materials().combine(*loads))}
            : memory->of_solution(key);
    if (!known)
      throw InvalidInput(
        "The fluxes need the boundary data. None were given, and u is not as a "
        "recent solve with this diffusivity has left it. Pass the data that belong "
        "to u, even if they are 0.");
    DataFluxes data = std::move(known->fluxes);
    if (const OpenWalls *walls = fine().open_walls())
    {
      // The values of u itself differ from those of its solve by the error of the discretization.
      const std::optional<KeptData> found = memory->of_open_walls(key);
      const DataFluxes more = found ? found->fluxes : walls->data_fluxes(walls->trace(u));
      data.resize(more.size());
      std::transform(data.begin(), data.end(), more.begin(), data.begin(), std::plus<>());
    }
    return data;
  }

  Position SolverCore::mean_gradient_of(const Field<double> &u) const
  {
    const std::optional<KeptData> known = memory->of_solution(memory->key_of(u));
    if (!known)
      throw InvalidInput(
        "A point lies beyond a periodic wall, where u depends on its mean gradient. That is not "
        "known, since u is not as a recent solve with this diffusivity has left it. Move the point "
        "into the box.",
        Argument::points);
    return known->mean_gradient;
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
    const double largest = its_mesh->communicator().max(count);
    if (largest > most || largest != its_mesh->communicator().min(count))
      throw InvalidInput(text("The number of solutions to keep must be from 0 to ", most,
                              ", and the same on all ranks."));
    n_kept = count;
    history = count > 0 ? std::make_unique<History>(its_mesh->layout, count) : nullptr;
  }

  Report SolverCore::solve_from_history(const Writer &u, const Reader &b, const Reader &guess)
  {
    b(1 / fine().units().matrix(), x.b);
    fine().floating().balance(x.b);
    if (OpenWalls *walls = fine().open_walls(); walls != nullptr && !wall_state.g.empty())
      walls->add_loads(walls->is_empty_box() ? walls->potential_of(x.b) : wall_state.g, x.b);
    Field<double> *predicted = history->predict(its_operator->matrix(), n_changes, x.b, x.r);
    const Writer to_both = [&](const Field<double> &field, const double factor)
    {
      u(field, factor);
      history->note(field, factor);
    };
    const Reader from_history = [predicted](const double factor, Field<double> &field)
    { assign_scaled(field, factor, *predicted); };
    Report report = internal::solve(x, method(), settings, to_both, b,
                                    predicted != nullptr ? from_history : guess, wall_state);
    if (report.converged())
      history->accept(its_operator->matrix(), fine().floating(), x.r);
    return report;
  }

  void SolverCore::release_work_arrays()
  {
    its_method.reset();
    x.u = {};
    x.b = {};
    x.r = {};
  }

  void SolverCore::apply_system(const Writer &out, const Reader &in)
  {
    require_matrix();
    masked(in)(1, x.u);
    its_operator->matrix().vmult(x.r, x.u);
    out(x.r, fine().units().matrix());
  }

  void SolverCore::apply_mass(const Writer &out, const Reader &in)
  {
    masked(in)(1, x.u);
    fine().space().for_each_node([data = x.u.data()](const Index i, const double mass)
                                 { data[i] *= mass; });
    const Space &space = fine().space();
    for (Index i = 0; i < space.layout.piece_values.size(); ++i)
      x.u[space.layout.piece_values.begin + i] *= space.piece_mass(i / space.n_modes());
    out(x.u, fine().units().volume());
  }

  void SolverCore::apply_cycle(const Writer &out, const Reader &in)
  {
    require_matrix();
    Iteration &cycle = *with_method([](CurrentMethod &current) { return &current.cycle(); });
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
    its_mesh->boundary.clear_solids(its_mesh->layout, x.u);
    out(x.u, 1);
  }
} // namespace SchwarzMG::internal
