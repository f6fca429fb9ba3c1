#include "app/solve_case.h"

#include "app/heap.h"
#include "app/report/terminal.h"
#include "base/scramble.h"
#include "deal_ii/dof_mesh.h"
#include "discretization/gradient/vector_source.h"
#include "postprocess/derived_fields.h"
#include "postprocess/surface_gradients.h"
#include "solvers/solver_core.h"
#include "studies/capacitance.h"
#include "studies/closing_report.h"
#include "studies/effective_diffusivity.h"

namespace SchwarzMG::app
{
  namespace
  {
    /// Each value depends on the seed and the node alone, not on the ranks.
    void fill_randomly(const BrickMesh &mesh, const unsigned int seed, Field<double> &u)
    {
      std::vector<double> values(product(mesh.layout.nodes_per_cell));
      for_each_index(mesh.layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       const Index first =
                         flatten(mesh.partition.on_whole_axes(cell), mesh.grid.n_cells()) *
                         length(values);
                       for (Index i = 0; i < length(values); ++i)
                         values[i] = random_number(seed, first + i);
                       write_cell(mesh.layout, u, cell, values.data());
                     });
      const PieceMesh &pieces = mesh.domain.pieces();
      for (Index p = 0; p < pieces.n_own; ++p)
        u[mesh.piece_offset(p)] = u[mesh.layout.cell_offset(pieces.pieces[p].cell)];
    }

    /// u and b: deal.II's vectors on a DoFHandler, or else arrays on the bricks.
    class Unknowns
    {
    public:
      Unknowns(const BrickMesh &mesh, const bool on_triangulation, const bool keeps_u)
        : dof_mesh(on_triangulation ? DofMesh::create(mesh) : nullptr),
          kept(!dof_mesh && keeps_u ? mesh.used_rows.usage(mesh.layout) : Usage()),
          u(make_vector(keeps_u)), b(make_vector(false))
      {
      }

    private:
      std::unique_ptr<StoredVector> make_vector(const bool is_kept)
      {
        if (dof_mesh)
          return dof_mesh->make_vector();
        if (is_kept)
          return std::make_unique<BrickVector>(kept);
        return std::make_unique<BorrowedVector>();
      }

      const std::unique_ptr<const DofMesh> dof_mesh;
      Field<double> kept;

    public:
      std::unique_ptr<StoredVector> u, b;
    };

    /// Stores the initial guess in u, and returns its reader. That is empty for zero.
    Reader set_guess(const Input &input, const PosedCase &posed, SolverCore &core, StoredVector &u)
    {
      if (posed.guess)
        core.interpolate(u.writer(), *posed.guess);
      else if (input.solver.initial_guess == InitialGuess::random)
      {
        Field<double> values(core.mesh().layout.size);
        fill_randomly(core.mesh(), input.solver.random_seed, values);
        u.writer()(values, 1);
      }
      else
        return {};
      return u.reader();
    }

    Settings with_monitor(Settings settings, Log &log)
    {
      settings.monitor = [&log, previous = std::make_shared<double>()](const unsigned int iteration,
                                                                       const double residual)
      { print_iteration(log, iteration, residual, std::exchange(*previous, residual)); };
      settings.change_monitor = [&log](const Change &change) { print_change(log, change); };
      return settings;
    }

    Result describe_setup(const SolverCore &core)
    {
      const BrickMesh &mesh = core.mesh();
      Result result;
      result.dim = mesh.grid.dim;
      result.coordinates = mesh.grid.coordinates;
      result.n_cells = mesh.grid.n_cells();
      result.element = mesh.element;
      result.n_ranks = mesh.communicator().size();
      result.n_threads = core.n_threads;
      result.n_floating_regions = core.fine().floating().n_singular();
      for_each_index(mesh.layout.n_cells, [&](const Index3 &cell)
                     { result.n_whole_cells += mesh.domain.is_whole(cell) ? 1 : 0; });
      result.n_whole_cells =
        std::lround(mesh.communicator().sum(static_cast<double>(result.n_whole_cells)));
      const PieceMesh &pieces = mesh.domain.pieces();
      result.n_cut_cells = pieces.n_cut_cells;
      result.n_piece_unknowns = pieces.n_pieces * pieces.n_modes();
      result.material_volumes = core.materials().volumes();
      result.choices = core.choices();
      return result;
    }

    void describe_solve(const SolverCore &core, Result &result)
    {
      const Communicator &communicator = core.mesh().communicator();
      result.report.seconds = communicator.max(result.report.seconds);

      result.choices = core.choices();
      result.profile = core.fine().profile;
      const Traffic &traffic = result.profile.traffic;
      result.traffic = {communicator.max(traffic.messages), communicator.max(traffic.bytes),
                        communicator.max(traffic.reductions)};
    }

    /// Adds the matrix of the study to the result, unless a solve fails. Returns the reports.
    std::vector<Report> solve_study(const Input &input, SolverCore &core, const Writer &first,
                                    const Reader &guess, Log &log, Result &result)
    {
      const std::vector<std::string> names = electrode_names(core.mesh().boundary);
      const auto announce = [&](const Index i)
      {
        log.line(input.cell_problem ? text("  along ", "xyz"[i], ":")
                                    : text("  with ", names[i], " at 1:"));
        return i == 0 ? first : nullptr;
      };
      const auto keep = [](const auto &study, auto &place)
      {
        if (study.reports.back().converged())
          place = study;
        return study.reports;
      };
      return input.cell_problem
               ? keep(study_diffusivity(core, *input.cell_problem, announce, guess),
                      result.effective_diffusivity)
               : keep(study_capacitance(core, announce, guess), result.capacitance);
    }

    /// Adds a study to the result, or else its failure. `first`, if set, gets the u of its first
    /// solve, which starts from the `guess`, and whose report is then the result's.
    void add_study(const Input &input, SolverCore &core, const Writer &first, const Reader &guess,
                   Log &log, Result &result)
    {
      const std::vector<Report> reports = solve_study(input, core, first, guess, log, result);
      std::vector<std::string> warnings = result.report.warnings;
      const Report last = closing_report(reports);
      warnings.insert(warnings.end(), last.warnings.begin(), last.warnings.end());
      result.report = !last.converged() ? last : first ? reports[0] : result.report;
      result.report.warnings = warnings;
    }

    Loads first_loads_of_study(const Input &input, const BrickMesh &mesh)
    {
      return input.cell_problem ? driving_loads(mesh, *input.cell_problem, 0)
                                : unit_loads(mesh, electrodes(mesh.boundary)[0]);
    }

    void add_extra_fields(const Input &input, const FineOperator &fine, const Loads &loads,
                          NodalField &field)
    {
      field.shows_values = input.shows(OutputField::u);
      const bool has_flux = input.shows(OutputField::flux);
      const NamedField gradient =
        has_flux || input.shows(OutputField::gradient) ? gradient_field(field) : NamedField();

      if (input.shows(OutputField::gradient))
        field.extras.push_back(gradient);
      if (has_flux)
        field.extras.push_back(
          flux_field(fine, gradient, vector_source_reader(fine.space(), loads)));
      if (input.shows(OutputField::diffusivity))
        field.extras.push_back(diffusivity_field(fine));
    }
  } // namespace

  SolvedCase solve_case(const Input &input, const Case &which, const Communicator &communicator,
                        Log &log, const std::function<void()> &when_ready)
  {
    const Stopwatch setup;
    const PosedCase posed = input.pose(which, communicator);
    const ProblemDescription &description = posed.problem.description;
    prepare_heap(32. * product(description.grid.n_cells()) *
                 std::pow(description.element.degree + 1, description.grid.dim) /
                 communicator.size());
    SolverCore core(description, communicator, with_monitor(input.solver.settings, log));
    core.warn(posed.warnings);
    const BrickMesh &mesh = core.mesh();
    input.check_against(core.fine());
    const bool on_triangulation =
      input.uses_triangulation(which) && !mesh.domain.contents.has_shapes();
    if (!on_triangulation) // Unlike deal.II's vectors, fields do not come from the heap.
      trim_heap();
    const bool has_study = input.wants_capacitance || input.cell_problem;
    const Unknowns unknowns(mesh, on_triangulation, input.keeps_u());
    const bool shows_study = has_study && posed.problem.loads.is_zero();
    const Loads loads = shows_study ? first_loads_of_study(input, mesh) : posed.problem.loads;
    const SolverCore::LoadTerms terms = core.assemble_right_hand_side(unknowns.b->writer(), loads);
    DataFluxes data = terms.fluxes;
    const Reader guess = set_guess(input, posed, core, *unknowns.u);

    SolvedCase solved{describe_setup(core), posed.problem.exact, {}, std::nullopt};
    Result &result = solved.result;
    when_ready();
    print_setup(log, result, posed.remarks);
    result.setup_seconds = communicator.max(setup.seconds());

    if (shows_study)
      add_study(
        input, core,
        [&](const Field<double> &u, const double factor)
        {
          unknowns.u->writer()(u, factor);
          data = data + core.open_wall_fluxes();
        },
        guess, log, result);
    else
    {
      result.report = core.solve(unknowns.u->writer(), unknowns.b->reader(), guess);
      data = data + core.open_wall_fluxes();
    }
    describe_solve(core, result);
    if (has_study && !shows_study && result.report.converged())
      add_study(input, core, nullptr, nullptr, log, result);

    const Stopwatch output;
    core.drop_method();
    if (result.report.converged())
    {
      NodalField &field = solved.field.emplace(core.shared_mesh());
      unknowns.u->reader()(1, field.values);
      core.release_work_arrays();
      result.fluxes = boundary_fluxes(core.fine(), field.values, data);
      result.mean_flux = mean_flux(core.fine(), field.values, loads);
      field.mean_gradient = terms.mean_gradient;
      field.singular = terms.singular;
      result.has_vector_loads = loads.has_vector_loads();
      result.surface_gradients = largest_surface_gradients(field);
      if (input.write_vtu || input.write_hdf5)
        add_extra_fields(input, core.fine(), loads, field);
      solved.free_constants = free_constants(core.fine());
    }
    result.output_seconds = output.seconds();
    return solved;
  }
} // namespace SchwarzMG::app
