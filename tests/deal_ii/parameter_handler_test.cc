#include <schwarzmg/schwarzmg.h>

#include <deal.II/base/parameter_handler.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// What a user's step program holds.
    struct UsersParameters
    {
      explicit UsersParameters(const std::string &file)
      {
        settings.maximum_iterations = 77;
        handler.add_parameter("Time steps", n_steps);
        settings.add_parameters(handler);
        element.add_parameters(handler);
        box.add_parameters(handler);
        problem.add_parameters(handler);
        handler.parse_input_from_string(file);
      }

      dealii::ParameterHandler handler;
      int n_steps = 0;
      Settings settings;
      Element element;
      Box<2> box;
      Problem<2> problem;
    };
  } // namespace

  TEST(ParameterHandler, FillsTheUsersObjects)
  {
    const UsersParameters read(R"(
      set Time steps = 12
      subsection Mesh
        set Upper corner = 2, 1
        set Cells        = 4, 2
      end
      subsection Discretization
        set Degree = 5
        set Basis  = GL
      end
      subsection Problem
        set Reaction = 3
      end
      subsection Boundary
        set Type = Neumann
        subsection Y upper
          set Type              = Robin
          set Robin coefficient = 7
        end
      end
      subsection Solver
        set Method = MG
      end)");
    EXPECT_EQ(read.n_steps, 12);
    EXPECT_EQ(read.box.edges[0], (std::vector{0., 0.5, 1., 1.5, 2.}));
    EXPECT_EQ(read.box.edges[1], (std::vector{0., 0.5, 1.}));
    EXPECT_EQ(read.element.degree, 5);
    EXPECT_EQ(read.element.basis, Basis::gauss);
    EXPECT_EQ(read.problem.reaction, 3);
    EXPECT_EQ(read.problem.walls[0].type, WallType::neumann);
    EXPECT_EQ(read.problem.walls[3].type, WallType::robin);
    EXPECT_EQ(read.problem.walls[3].robin_coefficient, 7);
    EXPECT_EQ(read.settings.method, Method::multigrid);
    EXPECT_EQ(read.settings.maximum_iterations, 77);
    const Solver<2> solver(read.box, read.element, MPI_COMM_SELF, read.problem, read.settings);
    EXPECT_EQ(solver.dof_handler().n_dofs(), 8 * 36);
  }

  TEST(ParameterHandler, GivesAChargeInFreeSpace)
  {
    const UsersParameters read(R"(
      subsection Mesh
        set Coordinates  = axisymmetric
        set Lower corner = 0, -1
      end
      subsection Boundary
        set Type = open
      end)");
    Solver<2> solver(read.box, read.element, MPI_COMM_SELF, read.problem);
    dealii::Vector<double> u, b;
    solver.initialize_dof_vector(u);
    solver.initialize_dof_vector(b);
    solver.add_point_sources(b, {{{0, 0.1}, 4 * M_PI}});
    EXPECT_EQ(solver.solve(u, b).n_wall_steps, 1);

    const Solution<2> solution(solver.dof_handler(), u, read.problem.coordinates);
    EXPECT_NEAR(solution.values_at({{0.6, 0.9}})[0], 1, 1e-7);
    EXPECT_NEAR(solution.volume(), 2 * M_PI, 1e-13);
    const auto fluxes = solver.fluxes(u).walls;
    EXPECT_EQ(fluxes[0], 0);
    EXPECT_NEAR(fluxes[1] + fluxes[2] + fluxes[3], -4 * M_PI, 1e-8);
    EXPECT_THROW(solver.system_matrix().vmult(b, u), InvalidInput);
    EXPECT_THROW(solver.capacitance(), InvalidInput);
  }

  TEST(ParameterHandler, BadValuesAreRefused)
  {
    EXPECT_ANY_THROW(UsersParameters("subsection Solver\nset Method = magic\nend"));
    EXPECT_THROW(UsersParameters("subsection Mesh\nset Cells = 0\nend").box.check(), InvalidInput);
    EXPECT_THROW(
      UsersParameters("subsection Boundary\nsubsection X lower\nset Type = periodic\nend\nend")
        .problem.check(),
      InvalidInput);
  }

  TEST(ParameterHandler, ReadsAFileWhosePartsAreEmpty)
  {
    const std::string start = "subsection Boundary\nsubsection Solid 16\nset Where =";
    EXPECT_NO_THROW(UsersParameters(start + "\nend\nend").problem.check());
    EXPECT_THROW(UsersParameters(start + " x < 1\nend\nend").problem.check(), InvalidInput);
  }
} // namespace SchwarzMG::tests
