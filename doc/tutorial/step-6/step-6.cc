// step-6: the charge on an elliptic electrode, whose surface cuts through the cells.

#include <schwarzmg/schwarzmg.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/function.h>
#include <deal.II/base/mpi.h>

#include <iostream>

using namespace dealii;

namespace
{
  // A level set is smooth, and negative inside. It need not be a distance.
  class Ellipse : public Function<2>
  {
  public:
    // All of these have their foci at x = ±0.5.
    explicit Ellipse(const double long_radius) : a(long_radius), b(std::sqrt(a * a - 0.25)) {}

    double value(const Point<2> &p, unsigned int /*component*/ = 0) const override
    {
      return std::pow(p[0] / a, 2) + std::pow(p[1] / b, 2) - 1;
    }

    const double a, b;
  };

  bool run(const std::string &output_directory)
  {
    const Ellipse core(0.6), shield(0.95);
    const double exact = 2 * numbers::PI / std::log((shield.a + shield.b) / (core.a + core.b));

    // The pieces of cut cells have no place in a DoFHandler, so this solver works on arrays.
    SchwarzMG::ArrayProblem problem;
    problem.edges.resize(2);
    for (std::vector<double> &edges : problem.edges)
      for (int i = 0; i <= 16; ++i)
        edges.push_back(-1 + i / 8.);

    // Shapes combine with ~, & and |. Both solids are of the default type, Dirichlet.
    problem.solids = {{SchwarzMG::Shape(core)}, {~SchwarzMG::Shape(shield)}};
    SchwarzMG::ArrayLoads loads;
    loads.solid_values = {1, 0};

    const ConditionalOStream out(std::cout, Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0);
    double error = 0;
    for (const unsigned int degree : {1, 2, 4, 6})
    {
      SchwarzMG::ArraySolver solver(problem, {degree}, MPI_COMM_WORLD);

      // size() counts the values on the pieces too, and view() knows where they stand.
      std::vector<double> u(solver.size()), b(solver.size());
      solver.assemble_right_hand_side(solver.view(b), loads);
      const SchwarzMG::Report report = solver.solve(solver.view(u), solver.view(b));

      error = std::abs(solver.fluxes(solver.view(u), loads).at("Solid 1") / exact - 1);
      out << "Degree " << degree << ": " << report.n_iterations() << " cycles, error " << error
          << ", largest field " << solver.largest_surface_gradients(solver.view(u)).at("Solid 1")
          << std::endl;
      solver.write_vtu(solver.view(u), output_directory);
    }
    return error < 1e-7;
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
