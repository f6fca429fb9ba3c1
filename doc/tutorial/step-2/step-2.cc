// step-2: the heat equation with implicit time steps. README.md has the introduction.

#include <schwarzmg/schwarzmg.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/mpi.h>

#include <iostream>

using namespace dealii;
using SchwarzMG::DistributedVector;

namespace
{
  // A hot and a cold spot that spread freely. Each is the heat kernel, so there is no source.
  class Temperature : public Function<2>
  {
  public:
    double value(const Point<2> &p, unsigned int /*component*/ = 0) const override
    {
      const double age = 0.01 + get_time();
      const auto spot = [&](const Point<2> &center)
      { return 0.01 / age * std::exp(-p.distance_square(center) / (4 * age)); };
      return spot({-0.3, -0.1}) - 0.6 * spot({0.3, 0.2});
    }
  };

  struct Outcome
  {
    double error;
    double cycles_per_step;
  };

  // Marches to t = 0.02 by BDF2, after one step of the implicit Euler method.
  Outcome march(SchwarzMG::Solver<2> &solver, DistributedVector &u, const unsigned int n_steps)
  {
    const double dt = 0.02 / n_steps;
    Temperature temperature;
    solver.interpolate(u, temperature);
    DistributedVector u_old(u), history(u), b(u), mass_term(u);

    double n_cycles = 0;
    for (unsigned int step = 1; step <= n_steps; ++step)
    {
      // Each step is -∇²u + λu = history. A new λ costs next to nothing.
      solver.set_reaction((step == 1 ? 1 : 1.5) / dt);
      history.equ((step == 1 ? 1 : 2) / dt, u);
      history.add((step == 1 ? 0 : -0.5) / dt, u_old);

      // The wall data come from a function, the source from a vector.
      temperature.set_time(step * dt);
      solver.assemble_right_hand_side(b, Functions::ZeroFunction<2>(), temperature);
      solver.mass_matrix().vmult(mass_term, history);
      b += mass_term;

      // solve() starts from what u holds, so extrapolate from the last two steps.
      u_old.sadd(-1, 2, u);
      u.swap(u_old);
      n_cycles += solver.solve(u, b).n_iterations();
    }
    return {SchwarzMG::Solution<2>(solver.dof_handler(), u).errors(temperature).l2,
            n_cycles / n_steps};
  }

  bool run(const std::string &output_directory)
  {
    // Here the solver builds the mesh and the DoFHandler, once for all steps. Multigrid is asked
    // for to show what a good guess saves; by default this problem would be solved directly.
    SchwarzMG::Settings settings;
    settings.method = SchwarzMG::Method::multigrid_cg;
    SchwarzMG::Solver<2> solver(SchwarzMG::Box<2>::uniform({-1, -1}, {1, 1}, {12, 12}), {8},
                                MPI_COMM_WORLD, {}, settings);
    DistributedVector u;
    solver.initialize_dof_vector(u);

    const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);
    std::vector<double> errors;
    for (const unsigned int n_steps : {50, 100, 200})
    {
      const Outcome outcome = march(solver, u, n_steps);
      errors.push_back(outcome.error);
      out << n_steps << " steps: L2 error " << outcome.error << ", " << outcome.cycles_per_step
          << " cycles per step" << std::endl;
    }
    SchwarzMG::Solution<2>(solver.dof_handler(), u).write_hdf5(output_directory);

    const double order = std::log2(errors[1] / errors[2]);
    out << "Order in time: " << order << std::endl;
    return std::abs(order - 2) < 0.1 && errors[2] < 1e-5;
  }
} // namespace

int main(int argc, char **argv)
{
  try
  {
    const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
    return run(argc > 1 ? argv[1] : "output") ? 0 : 1;
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
