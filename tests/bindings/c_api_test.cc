#include "base/communicator.h"

#include <schwarzmg/c_api.h>
#include <schwarzmg/solvers/array_solver.h>

#include <gtest/gtest.h>

#include <array>
#include <cmath>

namespace SchwarzMG::tests
{
  namespace
  {
    constexpr std::array<double, 5> edges = {0, 0.25, 0.5, 0.75, 1};

    schwarzmg_problem square()
    {
      schwarzmg_problem problem = schwarzmg_default_problem();
      problem.dimension = 2;
      problem.degree = 3;
      problem.edges[0] = problem.edges[1] = edges.data();
      problem.n_cells[0] = problem.n_cells[1] = 4;
      return problem;
    }

    schwarzmg_part columns(std::array<double, 4> &where)
    {
      schwarzmg_part solid = {};
      solid.where = schwarzmg_field_of(
        schwarzmg_dense(where.data(), std::array<std::ptrdiff_t, 3>{4, 1, 1}.data(), nullptr));
      return solid;
    }

    struct Posed
    {
      explicit Posed(const schwarzmg_problem &problem)
      {
        EXPECT_EQ(schwarzmg_create(&solver, &problem, MPI_COMM_WORLD), SCHWARZMG_SUCCESS)
          << schwarzmg_last_error();
        schwarzmg_brick brick = {};
        schwarzmg_get_brick(solver, &brick);
        storage.resize((brick.shape[0] + 2) * (brick.shape[1] + 4) * brick.shape[2]);
        u = schwarzmg_dense(storage.data(), brick.shape,
                            std::array<std::ptrdiff_t, 3>{1, 2, 0}.data());
      }
      ~Posed() { schwarzmg_destroy(solver); }

      schwarzmg_solver *solver = nullptr;
      std::vector<double> storage;
      schwarzmg_array u = {};
      schwarzmg_loads loads = {};
    };

    void expect_refusal(const schwarzmg_status status, const std::string &word)
    {
      EXPECT_EQ(status, SCHWARZMG_INVALID_INPUT) << word;
      EXPECT_NE(std::string(schwarzmg_last_error()).find(word), std::string::npos)
        << schwarzmg_last_error();
    }
  } // namespace

  TEST(CInterface, SolvesBetweenASolidAndAPatch)
  {
    // The last column of cells is held at 3, and the wall X lower, as a patch, at 0. So u = 4x.
    std::array<double, 4> last = {0, 0, 0, 1};
    schwarzmg_part solid = columns(last), patch = {};
    solid.name = "anode";
    patch.where = schwarzmg_constant(1);
    const std::array nu = {schwarzmg_constant(5), schwarzmg_constant(2)};
    schwarzmg_problem problem = square();
    std::fill_n(problem.walls, 4, SCHWARZMG_NEUMANN);
    problem.n_solids = problem.n_patches = 1;
    problem.solids = &solid;
    problem.patches = &patch;
    problem.directional_diffusivity = nu.data();
    Posed posed(problem);
    const schwarzmg_field three = schwarzmg_constant(3);
    posed.loads.solid_values = &three;
    ASSERT_EQ(schwarzmg_solve(posed.solver, &posed.u, &posed.loads, nullptr), SCHWARZMG_SUCCESS);
    EXPECT_EQ(posed.storage.back(), 0);

    double flux = 0, integral = 0;
    EXPECT_EQ(schwarzmg_flux(posed.solver, &posed.u, &posed.loads, "Solid anode", &flux),
              SCHWARZMG_SUCCESS);
    EXPECT_NEAR(flux, 20, 1e-6);
    EXPECT_EQ(schwarzmg_derivative(posed.solver, &posed.u, &posed.u, 0), SCHWARZMG_SUCCESS);
    EXPECT_EQ(schwarzmg_integrate(posed.solver, &posed.u, &integral), SCHWARZMG_SUCCESS);
    EXPECT_NEAR(integral, 3, 1e-6);
  }

  TEST(CInterface, ZerosAreTheDefaultsAndEverySettingArrives)
  {
    const auto residuals_in_c = [](schwarzmg_problem problem)
    {
      std::vector<double> residuals;
      problem.monitor = [](int, const double residual, void *context)
      { static_cast<std::vector<double> *>(context)->push_back(residual); };
      problem.monitor_context = &residuals;
      problem.dimension = 2;
      problem.edges[0] = problem.edges[1] = edges.data();
      problem.n_cells[0] = problem.n_cells[1] = 4;
      Posed posed(problem);
      posed.loads.source = schwarzmg_constant(1);
      EXPECT_EQ(schwarzmg_solve(posed.solver, &posed.u, &posed.loads, nullptr), SCHWARZMG_SUCCESS);
      return residuals;
    };
    const auto residuals_in_cpp = [](Settings settings, const WallType first_wall)
    {
      std::vector<double> residuals;
      settings.monitor = [&](unsigned int, const double residual)
      { residuals.push_back(residual); };
      ArrayProblem problem{{2, {edges.begin(), edges.end()}}};
      problem.walls[0].type = first_wall;
      ArraySolver solver(problem, {}, MPI_COMM_WORLD, settings);
      std::vector<double> u(solver.size()), b(u);
      solver.assemble_right_hand_side(solver.view(b), {1});
      solver.solve(solver.view(u), solver.view(b));
      return residuals;
    };
    schwarzmg_problem problem = {};
    EXPECT_EQ(residuals_in_c(problem), residuals_in_cpp({}, WallType::dirichlet));

    problem.walls[0] = SCHWARZMG_ROBIN;
    problem.method = SCHWARZMG_MULTIGRID_CG;
    problem.absolute_tolerance = 1e-13;
    problem.precision = SCHWARZMG_DOUBLE;
    problem.multigrid = {SCHWARZMG_OVERLAP_RELATIVE, 0, 1, 0.2, SCHWARZMG_CUBIC, 2, 0, 2,
                         SCHWARZMG_COARSE_CG};
    const Settings settings{
      Method::multigrid_cg,
      0,
      1e-13,
      200,
      Precision::full,
      {Overlap::relative, 1, 0.2, 1, Weight::cubic, 2, 0, 2, CoarseSolver::cg},
      nullptr};
    EXPECT_EQ(residuals_in_c(problem), residuals_in_cpp(settings, WallType::robin));
  }

  TEST(CInterface, TheAxisTakesNoCondition)
  {
    schwarzmg_problem problem = square();
    problem.coordinates = SCHWARZMG_AXISYMMETRIC;
    Posed posed(problem);
    posed.loads.wall_values[0] = schwarzmg_constant(1);
    expect_refusal(schwarzmg_solve(posed.solver, &posed.u, &posed.loads, nullptr), "is the axis");
    double entry = 0;
    expect_refusal(schwarzmg_capacitance(posed.solver, &entry, nullptr), "electrode");

    schwarzmg_solver *solver = nullptr;
    problem.walls[0] = SCHWARZMG_ROBIN;
    expect_refusal(schwarzmg_create(&solver, &problem, MPI_COMM_WORLD), "is the axis");
    problem.coordinates = 2;
    expect_refusal(schwarzmg_create(&solver, &problem, MPI_COMM_WORLD), "coordinates");
  }

  TEST(CInterface, AFailedSolveHasAReport)
  {
    schwarzmg_problem problem = square();
    problem.method = SCHWARZMG_MULTIGRID;
    problem.maximum_iterations = 1;
    Posed posed(problem);
    const std::array point = {0.3, 0.3, 0., 1.};
    posed.loads.point_sources = point.data();
    posed.loads.n_point_sources = 1;
    schwarzmg_report report = {};
    EXPECT_EQ(schwarzmg_solve(posed.solver, &posed.u, &posed.loads, &report),
              SCHWARZMG_NO_CONVERGENCE);
    EXPECT_EQ(report.iterations, 1);
    EXPECT_LT(report.last_residual, report.first_residual);
  }

  TEST(CInterface, ExactPointSourcesHaveAReactionEnergy)
  {
    Posed posed(square());
    const std::array point = {0.5, 0.5, 0., 2.};
    posed.loads.point_sources = point.data();
    posed.loads.n_point_sources = 1;
    double energy = 0;
    ASSERT_EQ(schwarzmg_solve(posed.solver, &posed.u, &posed.loads, nullptr), SCHWARZMG_SUCCESS);
    expect_refusal(schwarzmg_reaction_energy(posed.solver, &posed.u, &energy),
                   "exact_point_sources");
    posed.loads.exact_point_sources = 1;
    ASSERT_EQ(schwarzmg_solve(posed.solver, &posed.u, &posed.loads, nullptr), SCHWARZMG_SUCCESS);
    ASSERT_EQ(schwarzmg_reaction_energy(posed.solver, &posed.u, &energy), SCHWARZMG_SUCCESS);
    const double conformal_radius = 0.5393526; // Of the unit square.
    EXPECT_NEAR(energy, std::log(conformal_radius) / M_PI, 1e-4);
  }

  TEST(CInterface, AChangeOfCourseCanBeRead)
  {
    constexpr std::array<double, 5> long_edges = {0, 25, 50, 75, 100};
    std::array<double, 4> corner = {1, 0, 0, 0};
    schwarzmg_problem problem = square();
    problem.dimension = 3;
    problem.degree = 2;
    problem.edges[2] = long_edges.data();
    problem.n_cells[2] = 4;
    const schwarzmg_part solid = columns(corner);
    problem.n_solids = 1;
    problem.solids = &solid;
    for (const int method : {SCHWARZMG_AUTO, SCHWARZMG_LOW_ORDER_CG})
    {
      problem.method = method;
      Posed posed(problem);
      posed.loads.source = schwarzmg_constant(1);
      ASSERT_EQ(schwarzmg_solve(posed.solver, &posed.u, &posed.loads, nullptr), SCHWARZMG_SUCCESS);
      int count = -1;
      schwarzmg_change change = {};
      EXPECT_EQ(schwarzmg_count_changes(posed.solver, &count), SCHWARZMG_SUCCESS);
      ASSERT_EQ(count, method == SCHWARZMG_AUTO ? 1 : 0);
      expect_refusal(schwarzmg_get_change(posed.solver, count, &change), "no change");
      if (count == 0)
        continue;
      ASSERT_EQ(schwarzmg_get_change(posed.solver, 0, &change), SCHWARZMG_SUCCESS);
      EXPECT_EQ(change.iteration, 0);
      EXPECT_EQ(change.to, SCHWARZMG_TO_LOW_ORDER_CG);
      EXPECT_NE(std::string(change.reason).find("aspect ratio of 100"), std::string::npos);
    }
  }

  TEST(Parallel, BadInputInCOnOneRankIsRefusedOnAll)
  {
    const bool is_culprit = internal::Communicator(MPI_COMM_WORLD).rank() == 0;
    using Change = std::function<void(schwarzmg_problem &)>;
    const std::array falling = {0., 1., 0.5, 2., 3.};
    for (const auto &[word, change] :
         std::vector<std::pair<std::string, Change>>{
           {"dimension", [](auto &p) { p.dimension = 4; }},
           {"degree", [](auto &p) { p.degree = 33; }},
           {"edges", [](auto &p) { p.edges[1] = nullptr; }},
           {"edges", [&](auto &p) { p.edges[1] = falling.data(); }},
           {"walls", [](auto &p) { p.walls[2] = 9; }},
           {"solids", [](auto &p) { p.n_solids = 1; }},
           {"diffusivity", [](auto &p) { p.diffusivity.value = 0; }},
           {"keep", [](auto &p) { p.kept_solutions = -1; }},
           {"brick", [](auto &p) { p.n_own_cells[0] = 3; }}})
    {
      schwarzmg_problem problem = square();
      if (is_culprit)
        change(problem);
      schwarzmg_solver *solver = nullptr;
      expect_refusal(schwarzmg_create(&solver, &problem, MPI_COMM_WORLD), word);
      EXPECT_EQ(solver, nullptr);
    }

    Posed posed(square());
    const schwarzmg_field bad = schwarzmg_constant(is_culprit ? NAN : 1);
    schwarzmg_loads bad_loads = {};
    bad_loads.source = bad;
    double number = 0;
    expect_refusal(schwarzmg_solve(nullptr, &posed.u, &posed.loads, nullptr), "solver");
    expect_refusal(
      schwarzmg_solve(posed.solver, is_culprit ? nullptr : &posed.u, &posed.loads, nullptr),
      "u is");
    expect_refusal(schwarzmg_solve(posed.solver, &posed.u, &bad_loads, nullptr), "source");
    expect_refusal(schwarzmg_set_reaction(posed.solver, &bad), "reaction");
    expect_refusal(schwarzmg_set_diffusivity(posed.solver, &bad, 1), "diffusivity");
    expect_refusal(schwarzmg_flux(posed.solver, &posed.u, &posed.loads, "left", &number), "left");
    EXPECT_EQ(schwarzmg_solve(posed.solver, &posed.u, &posed.loads, nullptr), SCHWARZMG_SUCCESS);
  }

  TEST(CInterface, TakesPrimitivesAndAPatchOnASolid)
  {
    const std::array<double, 4> disc = {0.5, 0.5, 0, 0.3};
    const std::array<double, 6> corners = {0.5, 0.5, 0, 1, 1, 0};
    schwarzmg_shape ball = {}, box = {};
    ball.operation = SCHWARZMG_BALLS;
    ball.numbers = disc.data();
    ball.n_numbers = disc.size();
    box.operation = SCHWARZMG_BOX;
    box.numbers = corners.data();
    box.n_numbers = corners.size();
    const schwarzmg_part solid = {{}, {}, SCHWARZMG_NEUMANN, 0, &ball, "rod", nullptr},
                         patch = {{}, {}, SCHWARZMG_NEUMANN, 0, &box, nullptr, "rod"};
    schwarzmg_problem problem = square();
    problem.n_solids = problem.n_patches = 1;
    problem.solids = &solid;
    problem.patches = &patch;
    schwarzmg_solver *solver = nullptr;
    const auto create = [&] { return schwarzmg_create(&solver, &problem, MPI_COMM_SELF); };
    ASSERT_EQ(create(), SCHWARZMG_SUCCESS) << schwarzmg_last_error();

    std::ptrdiff_t count = 0;
    schwarzmg_count_piece_values(solver, &count);
    std::vector<double> nodal(256), pieces(count);
    schwarzmg_array u =
      schwarzmg_dense(nodal.data(), std::array<std::ptrdiff_t, 3>{16, 16, 1}.data(), nullptr);
    schwarzmg_attach_pieces(solver, &u, pieces.data());
    const schwarzmg_field one = schwarzmg_constant(1);
    schwarzmg_loads loads = {};
    loads.patch_values = &one;
    double flux = 0;
    EXPECT_EQ(schwarzmg_solve(solver, &u, &loads, nullptr), SCHWARZMG_SUCCESS);
    schwarzmg_flux(solver, &u, &loads, "Patch 1", &flux);
    EXPECT_NEAR(flux, 0.15 * M_PI, 1e-7);
    schwarzmg_destroy(solver);

    box.n_numbers = 4;
    expect_refusal(create(), "a box needs 6");
    box.operation = SCHWARZMG_TABLE;
    box.n_numbers = 0;
    box.path = "absent.csv";
    expect_refusal(create(), "absent.csv was not found");
  }

  TEST(CInterface, CombinesShapesAndCarriesTheirPieces)
  {
    // The solid x > 0.4 and y > 0.6 is insulated, so that u - lap u = f = 2 gives u = 2.
    schwarzmg_shape right = {}, upper = {}, corner = {};
    right.level_set = [](double x, double, double, void *) { return 0.4 - x; };
    upper.level_set = [](double, double y, double, void *) { return 0.6 - y; };
    corner = {SCHWARZMG_AND, nullptr, nullptr, {}, &right, &upper, nullptr, 0, nullptr};
    schwarzmg_part solid = {{}, {}, SCHWARZMG_NEUMANN, 0, &corner, nullptr, nullptr};
    schwarzmg_problem problem = square();
    std::fill_n(problem.walls, 4, SCHWARZMG_NEUMANN);
    problem.reaction = schwarzmg_constant(1);
    problem.n_solids = 1;
    problem.solids = &solid;
    schwarzmg_solver *solver = nullptr;
    const auto create = [&] { return schwarzmg_create(&solver, &problem, MPI_COMM_SELF); };
    ASSERT_EQ(create(), SCHWARZMG_SUCCESS) << schwarzmg_last_error();

    std::ptrdiff_t count = 0;
    schwarzmg_count_piece_values(solver, &count);
    EXPECT_EQ(count, (3 + 3 + 2) * 10); // Along the sides, at the corner and beside it.
    std::vector<double> nodal(256), pieces(count);
    schwarzmg_array u =
      schwarzmg_dense(nodal.data(), std::array<std::ptrdiff_t, 3>{16, 16, 1}.data(), nullptr);
    schwarzmg_loads loads = {};
    loads.source = schwarzmg_constant(2);
    expect_refusal(schwarzmg_solve(solver, &u, &loads, nullptr), "schwarzmg_attach_pieces");
    schwarzmg_attach_pieces(solver, &u, pieces.data());
    for (int step = 0; step < 2; ++step, loads.source = schwarzmg_field_of(u))
    {
      double integral = 0;
      EXPECT_EQ(schwarzmg_solve(solver, &u, &loads, nullptr), SCHWARZMG_SUCCESS);
      schwarzmg_integrate(solver, &u, &integral);
      EXPECT_NEAR(integral, 2 * (1 - 0.6 * 0.4), 1e-8);
    }
    schwarzmg_destroy(solver);

    corner.second = &corner;
    expect_refusal(create(), "contains itself");
    corner.second = nullptr;
    expect_refusal(create(), "second of a shape");
    corner.operation = SCHWARZMG_LEVEL_SET;
    expect_refusal(create(), "either a function or nodal values");
    solid.where = schwarzmg_constant(1);
    expect_refusal(create(), "both a shape");
  }

  TEST(CInterface, ReadsManyPointsOnTheThreadsThatItIsGiven)
  {
    schwarzmg_problem problem = square();
    problem.threads = -1;
    schwarzmg_solver *solver = nullptr;
    expect_refusal(schwarzmg_create(&solver, &problem, MPI_COMM_SELF), "threads");
    problem.threads = 3;
    const Posed posed(problem);
    std::array<std::array<double, 16>, 2> nodes = {};
    for (int d = 0; d < 2; ++d)
      schwarzmg_get_points(posed.solver, d, nodes[d].data());
    for (int j = 0; j < 16; ++j)
      for (int i = 0; i < 16; ++i)
        posed.u.data[i * posed.u.strides[0] + j * posed.u.strides[1]] =
          nodes[0][i] * std::pow(nodes[1][j], 3);

    constexpr std::ptrdiff_t n = 50000;
    std::vector<double> points(2 * n), values(n), gradients(2 * n);
    for (std::ptrdiff_t i = 0; i < 2 * n; ++i)
      points[i] = std::abs(std::sin(i));
    ASSERT_EQ(
      schwarzmg_evaluate_points(posed.solver, &posed.u, n, points.data(), values.data(), nullptr),
      SCHWARZMG_SUCCESS);
    ASSERT_EQ(schwarzmg_evaluate_points(posed.solver, &posed.u, n, points.data(), nullptr,
                                        gradients.data()),
              SCHWARZMG_SUCCESS);
    for (std::ptrdiff_t p = 0; p < n; ++p)
    {
      const double x = points[2 * p], y = points[2 * p + 1];
      ASSERT_NEAR(values[p], x * y * y * y, 1e-11);
      ASSERT_NEAR(gradients[2 * p], y * y * y, 1e-10);
      ASSERT_NEAR(gradients[2 * p + 1], 3 * x * y * y, 1e-10);
    }
    expect_refusal(
      schwarzmg_evaluate_points(posed.solver, &posed.u, -1, points.data(), values.data(), nullptr),
      "points");
    expect_refusal(
      schwarzmg_evaluate_points(posed.solver, &posed.u, 1, nullptr, values.data(), nullptr),
      "points");
    points.back() = 2;
    expect_refusal(
      schwarzmg_evaluate_points(posed.solver, &posed.u, n, points.data(), values.data(), nullptr),
      "outside");
  }
} // namespace SchwarzMG::tests
