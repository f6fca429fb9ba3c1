#include "app/solve_case.h"

#include "app/input/validation.h"
#include "app/report/terminal.h"
#include "deal_ii/dof_field.h"
#include "deal_ii/function_sampler.h"
#include "deal_ii/recognition.h"
#include "deal_ii/solver_access.h"

namespace SchwarzMG::app
{
  using namespace internal;

  namespace
  {
    template <int dim>
    std::unique_ptr<dealii::Function<dim>> as_function(const Term &term)
    {
      if (term.function)
        return std::make_unique<WrappedFunction<dim>>(term.function);
      return std::make_unique<dealii::Functions::ConstantFunction<dim>>(term.constant);
    }

    /// The output function of the SplitMix64 generator, which maps counters to random bits.
    std::uint64_t scramble(std::uint64_t bits)
    {
      bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
      bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
      return bits ^ bits >> 31;
    }

    /// Each value depends on the seed and the node alone, not on the ranks.
    void fill_randomly(const DofCells &own, const Index3 &n_cells, const Index per_cell,
                       const unsigned int seed, double *u)
    {
      for (const DofCells::Cell &cell : own.cells)
        for (Index i = 0; i < per_cell; ++i)
        {
          const std::uint64_t node = flatten(cell.index, n_cells) * per_cell + i;
          const std::uint64_t bits = scramble(scramble(seed) + (node + 1) * 0x9E3779B97F4A7C15);
          u[cell.contiguous ? cell.first + i : own.positions[cell.first + i]] =
            static_cast<double>(bits >> 11) * 0x1p-52 - 1;
        }
    }

    template <int dim>
    Solver<dim> make_solver(const Input &input, const Grid &grid, const Element &element,
                            const Terms &terms, MPI_Comm communicator, Log &log)
    {
      const auto diffusivity = as_function<dim>(terms.diffusivity);
      Problem<dim> problem{{}, diffusivity.get(), input.problem.reaction, input.penalty_factor};
      std::copy_n(input.problem.walls.begin(), 2 * dim, problem.walls.begin());
      Settings settings = input.solver.settings;
      settings.monitor = [&log, previous = std::make_shared<double>()](const unsigned int iteration,
                                                                       const double residual)
      { print_iteration(log, iteration, residual, std::exchange(*previous, residual)); };
      return {grid.box<dim>(), element, communicator, problem, settings};
    }

    template <int dim>
    void assemble(const Solver<dim> &solver, const Terms &terms, DistributedVector &b)
    {
      std::array<std::unique_ptr<dealii::Function<dim>>, 2 * dim> wall_values;
      WallData<dim> wall_data;
      for (int wall = 0; wall < 2 * dim; ++wall)
      {
        wall_values[wall] = as_function<dim>(terms.wall_values[wall]);
        wall_data[wall] = wall_values[wall].get();
      }
      solver.initialize_dof_vector(b);
      solver.assemble_right_hand_side(b, *as_function<dim>(terms.source), wall_data);
    }

    template <int dim>
    SolvedCase solve_in(const Input &input, const Case &which, const Communicator &communicator,
                        Log &log, const std::function<void()> &when_ready)
    {
      const Stopwatch setup;
      SolvedCase solved;
      const Grid grid = input.grid(which);
      communicator.collectively([&] { solved.terms = input.problem.terms(grid, which.element); });
      Solver<dim> solver =
        make_solver<dim>(input, grid, which.element, solved.terms, communicator.handle(), log);
      DistributedVector b;
      DistributedVector u;
      assemble(solver, solved.terms, b);
      solver.initialize_dof_vector(u);
      if (input.solver.initial_guess == InitialGuess::random)
        fill_randomly(locate_cells(solver.dof_handler(), grid), grid.n_cells(),
                      solver.dof_handler().get_fe().n_dofs_per_cell(), input.solver.random_seed,
                      u.begin());

      Result &result = solved.result;
      result.dim = dim;
      result.n_cells = grid.n_cells();
      result.element = which.element;
      result.n_ranks = communicator.size();
      result.singular = solver.is_singular();
      result.choices = solver.choices();
      when_ready();
      print_setup(log, result);
      result.setup_seconds = communicator.max(setup.seconds());

      try
      {
        result.report = solver.solve(u, b);
      }
      catch (const dealii::SolverControl::NoConvergence &)
      {
        result.report = solver.last_report();
      }
      result.report.seconds = communicator.max(result.report.seconds);
      if (const std::string used = choices_text(solver.choices(), dim);
          used != choices_text(result.choices, dim))
        log.line("\nProgress was too slow, so the solver went over to safer choices:\n", used);
      result.choices = solver.choices();
      result.profile = SolverAccess::profile(solver);
      const Traffic &traffic = result.profile.traffic;
      result.traffic = {communicator.max(traffic.messages), communicator.max(traffic.bytes),
                        communicator.max(traffic.reductions)};

      const Stopwatch output;
      SolverAccess::release_work_arrays(solver);
      if (result.singular &&
          source_is_unbalanced(input, which, solved.terms, result.report.source_shift, b.l1_norm(),
                               communicator))
        log.alert(text("Warning: the source and the wall fluxes of this singular problem do not "
                       "balance. It was solved with f shifted by ",
                       result.report.source_shift,
                       ", which is more than discretization error. Check the signs of f and g."));
      if (result.report.converged())
        solved.field = make_nodal_field(solver.dof_handler(), u.begin());
      result.output_seconds = output.seconds();
      return solved;
    }
  } // namespace

  SolvedCase solve_case(const Input &input, const Case &which, const Communicator &communicator,
                        Log &log, const std::function<void()> &when_ready)
  {
    return (input.dim == 2 ? solve_in<2> : solve_in<3>)(input, which, communicator, log,
                                                        when_ready);
  }
} // namespace SchwarzMG::app
