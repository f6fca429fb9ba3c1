#include "support/array_cases.h"
#include "support/assembled.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    /// A random case with up to three solids, a patch, a rough ν per direction, and variable λ and
    /// α.
    struct RandomDomain
    {
      RandomDomain(Random &random, const int dim, const int highest_degree, const int most_cells)
        : test_case(random_case(random, dim, highest_degree, most_cells)),
          problem(array_problem(test_case)),
          labels(problem,
                 [&, fraction = random.real(0, 0.5)](const Index3 &cell) {
                   return cell != Index3{} && random.real(0, 1) < fraction ? random.integer(1, 3)
                                                                           : 0;
                 }),
          nu(problem, [&, contrast = random.coin() ? 1 : 1e3](const Index3 &)
             { return std::pow(contrast, random.real(0, 1)); })
      {
        const bool insulated = random.coin();
        for (Wall &condition : conditions)
          condition = {insulated ? WallType::neumann : static_cast<WallType>(random.integer(0, 2)),
                       random.real(0.1, 5)};
        for (int label = 1; label <= 3; ++label)
          if (std::count(labels.values.begin(), labels.values.end(), label) > 0)
            problem.solids.push_back(
              {of_point([this, label](const Position &x) { return at(labels, x) == label; }),
               condition(conditions[label])});

        // The patch holds a face of the first cell, which is open.
        patch_wall = 2 * random.integer(0, dim - 1);
        if (test_case.walls[patch_wall].type != WallType::periodic)
          problem.patches.push_back({static_cast<unsigned int>(patch_wall),
                                     of_point([this](const Position &x) { return is_on_patch(x); }),
                                     condition(conditions[0])});

        for (int d = 0; d < dim; ++d)
        {
          anisotropy[d] = random.real(0.5, 2);
          problem.diffusivity.directional[d] =
            of_point([this, d](const Position &x) { return anisotropy[d] * at(nu, x); });
        }
        problem.reaction = modulated(test_case.reaction);
        for (int wall = 0; wall < 2 * dim; ++wall)
          problem.robin_coefficients[wall] = modulated(test_case.walls[wall].robin_coefficient);
      }

      template <typename Function>
      static ScalarField of_point(const Function &function)
      {
        return ScalarField::OfPoint(
          [function](const double x, const double y, const double z) {
            return function({x, y, z});
          });
      }

      static double modulation(const Position &x) { return 1.5 + std::sin(x[0] - 2 * x[1]); }

      static ScalarField modulated(const double value)
      {
        return of_point([value](const Position &x) { return value * modulation(x); });
      }

      static Condition condition(const Wall &wall)
      {
        return {wall.type, modulated(wall.robin_coefficient)};
      }

      double at(const CellValues &field, const Position &x) const
      {
        Index3 cell = {};
        for (int d = 0; d < test_case.grid.dim; ++d)
          cell[d] = test_case.grid.cell_at(d, x[d]);
        return field.values[flatten(cell, field.shape)];
      }

      bool is_on_patch(const Position &x) const
      {
        const int along = patch_wall == 0 ? 1 : 0;
        return test_case.grid.cell_at(along, x[along]) % 2 == 0;
      }

      ArrayLoads loads(const ScalarField &data) const
      {
        return {data,
                {data, data, data, data, data, data},
                std::vector(problem.solids.size(), data),
                std::vector(problem.patches.size(), data)};
      }

      TestCase test_case;
      ArrayProblem problem;
      CellValues labels, nu;
      std::array<Wall, 4> conditions; ///< Of the patch, and by label.
      std::array<double, 3> anisotropy = {1, 1, 1};
      int patch_wall;
    };

    template <int dim>
    Position position(const dealii::Point<dim> &p)
    {
      return {p[0], p[1], dim == 3 ? p[dim - 1] : 0};
    }

    double wavy(const Position &x)
    {
      return 0.3 + std::sin(3 * x[0] + 2 * x[1] - x[2]);
    }

    template <int dim>
    AssembledSystem assemble_domain(const RandomDomain &domain)
    {
      using Point = dealii::Point<dim>;
      SerialMesh<dim> mesh(domain.test_case);
      mesh.number_lexicographically();
      Refinements<dim> refinements;
      refinements.anisotropy = [&](const int d, const Point &) { return domain.anisotropy[d]; };
      refinements.modulation = [](const Point &p) { return RandomDomain::modulation(position(p)); };
      refinements.solid = [&](const Point &center)
      {
        const auto label = static_cast<int>(domain.at(domain.labels, position(center)));
        return label > 0 ? std::optional(domain.conditions[label]) : std::nullopt;
      };
      refinements.patch = [&](const int wall, const Point &center)
      {
        return wall == domain.patch_wall && domain.is_on_patch(position(center))
                 ? std::optional(domain.conditions[0])
                 : std::nullopt;
      };
      return assemble<dim>(
        mesh,
        dealii::ScalarFunctionFromFunctionObject<dim>([](const Point &p)
                                                      { return wavy(position(p)); }),
        [&](const Point &, const Point &center) { return domain.at(domain.nu, position(center)); },
        refinements);
    }

    /// The fluxes by name, and ∫ (f - λu) as "source".
    std::map<std::string, double> balance(const RandomDomain &domain, MPI_Comm communicator,
                                          std::size_t &n_floating)
    {
      Settings settings;
      settings.relative_tolerance = 1e-13;
      ArraySolver solver(domain.problem, domain.test_case.element, communicator, settings);
      const ArrayLoads loads = domain.loads(RandomDomain::of_point(wavy));
      const std::vector<double> u = solve(solver, loads);
      std::vector<double> source(u.size()), reaction(u.size());
      solver.interpolate(solver.view(source), loads.source);
      solver.interpolate(solver.view(reaction), domain.problem.reaction);
      for (Index i = 0; i < length(u); ++i)
        source[i] -= reaction[i] * u[i];
      std::map<std::string, double> terms = solver.fluxes(solver.view(u), loads);
      terms["source"] = solver.integral(solver.view(source));
      n_floating = solver.n_floating_regions();
      return terms;
    }

    double largest_term(const std::map<std::string, double> &terms)
    {
      double largest = 0;
      for (const auto &[name, term] : terms)
        largest = std::max(largest, std::abs(term));
      return largest;
    }
  } // namespace

  TEST(Solids, OperatorAndSolutionEqualThoseOfTheAssembledSystem)
  {
    // In the first ones, conjugate gradients blow up the constant of a sealed region if left alone.
    std::vector<unsigned int> seeds = {332, 438, 1086, 1196, 1730, 2298};
    std::generate_n(std::back_inserter(seeds), 100, [next = 0U]() mutable { return next++; });
    for (const unsigned int seed : seeds)
    {
      Random random(seed);
      const bool flat = seed % 2 == 0;
      const RandomDomain domain(random, flat ? 2 : 3, flat ? 7 : 3, flat ? 7 : 4);
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", " << domain.test_case);
      const AssembledSystem system = flat ? assemble_domain<2>(domain) : assemble_domain<3>(domain);
      Settings settings;
      settings.multigrid.coarse_solver =
        seed % 3 == 0 ? CoarseSolver::amg : CoarseSolver::automatic;
      ArraySolver solver(domain.problem, domain.test_case.element, MPI_COMM_SELF, settings);

      std::vector<double> u(solver.size()), result(solver.size());
      random.fill(u);
      solver.apply_system(solver.view(result), solver.view(u));
      EXPECT_LT(
        relative_difference(result, system.multiply(dealii::Vector<double>(u.begin(), u.end()))),
        1e-11);

      const ArrayLoads loads = domain.loads(RandomDomain::of_point(wavy));
      solver.assemble_right_hand_side(solver.view(result), loads);
      EXPECT_LT(relative_difference(result, system.right_hand_side), 1e-11);

      // Data that lie in the range of A, whichever regions are singular.
      const dealii::Vector<double> b = system.multiply(dealii::Vector<double>(u.begin(), u.end()));
      std::fill(u.begin(), u.end(), 0);
      solver.solve(solver.view(u), InputArray(b.begin(), solver.shape()));
      EXPECT_LT(relative_difference(system.multiply(dealii::Vector<double>(u.begin(), u.end())), b),
                1e-8);
    }
  }

  TEST(Solids, FluxesBalanceTheSource)
  {
    int n_regular = 0;
    for (unsigned int seed = 100; seed < 250; ++seed)
    {
      Random random(seed);
      const RandomDomain domain(random, 2 + static_cast<int>(seed % 2), 5, 6);
      std::size_t n_floating = 0;
      const auto terms = balance(domain, MPI_COMM_SELF, n_floating);
      if (n_floating > 0) // Their data do not balance, so their source is shifted.
        continue;
      ++n_regular;
      double sum = 0;
      for (const auto &[name, term] : terms)
        sum += term;
      EXPECT_LT(std::abs(sum), 1e-8 * largest_term(terms) + 1e-13)
        << "seed " << seed << ", " << domain.test_case;
    }
    EXPECT_GT(n_regular, 100);
  }

  TEST(Parallel, FluxesAndRegionsAreThoseOfOneRank)
  {
    for (unsigned int seed = 300; seed < 312; ++seed)
    {
      Random random(seed);
      const RandomDomain domain(random, 2 + static_cast<int>(seed % 2), 3, 8);
      std::size_t n_alone = 0, n_together = 0;
      const auto alone = balance(domain, MPI_COMM_SELF, n_alone);
      const auto together = balance(domain, MPI_COMM_WORLD, n_together);
      EXPECT_EQ(n_together, n_alone);
      for (const auto &[name, term] : alone)
        EXPECT_NEAR(together.at(name), term, 1e-8 * largest_term(alone))
          << name << ", seed " << seed;
    }
  }

  TEST(Solids, ErrorFallsAtOrderPPlusOne)
  {
    const ScalarField::OfPoint exact = [](const double x, const double y, double)
    { return std::sin(2 * x + y); };
    const auto error = [&](const int n_cells, const Element &element)
    {
      // u is fixed on a block. On a bar across the box, whose faces look along y, it has a flux.
      ArrayProblem problem = uniform_box(2, n_cells, {4, 4, 1});
      problem.solids = {
        {[](double x, double y, double) { return x > 1 && x < 2 && y > 0.5 && y < 1.5; }},
        {[](double, double y, double) { return y > 2.5 && y < 3; }, {WallType::neumann}}};
      const ArrayLoads loads{[&](double x, double y, double z) { return 5 * exact(x, y, z); },
                             {exact, exact, exact, exact, 0, 0},
                             {exact, [](double x, double y, double)
                              { return (y < 2.75 ? 1 : -1) * std::cos(2 * x + y); }}};
      Settings settings;
      settings.relative_tolerance = 1e-13;
      ArraySolver solver(problem, element, MPI_COMM_SELF, settings);
      const std::vector<double> u = solve(solver, loads);
      Random random(0);
      std::vector<std::array<double, 3>> points;
      while (points.size() < 4000)
        if (const double x = random.real(0, 4), y = random.real(0, 4);
            (x < 1 || x > 2 || y < 0.5 || y > 1.5) && (y < 2.5 || y > 3))
          points.push_back({x, y, 0});
      const auto values = solver.evaluate(solver.view(u), points);
      double squares = 0;
      for (Index i = 0; i < length(points); ++i)
        squares += std::pow(values[i].value - exact(points[i][0], points[i][1], 0), 2);
      return std::sqrt(squares);
    };
    for (const Basis basis : {Basis::gauss_lobatto, Basis::gauss})
      for (unsigned int degree = 1; degree <= 4; ++degree)
        EXPECT_NEAR(std::log2(error(16, {degree, basis}) / error(32, {degree, basis})), degree + 1,
                    0.2)
          << degree;
  }

  TEST(Solids, EachSealedRegionIsSolvedByItself)
  {
    // The cells of a checkerboard touch only at corners. In each, u = cos(8πx) has mean zero.
    ArrayProblem problem = uniform_box(2, 8);
    problem.walls = {
      {{WallType::neumann}, {WallType::neumann}, {WallType::periodic}, {WallType::periodic}}};
    const CellValues black(problem, [](const Index3 &cell) { return (cell[0] + cell[1]) % 2; });
    problem.solids = {{black.view(), {WallType::neumann}}};
    ArraySolver solver(problem, {12}, MPI_COMM_SELF);
    EXPECT_EQ(solver.n_floating_regions(), 32);

    const double k = 8 * M_PI;
    const std::vector<double> u = solve(solver, {[k](double x, double y, double) {
                                          return k * k * std::cos(k * x) + std::floor(8 * y);
                                        }});
    std::vector<double> exact(u.size());
    solver.interpolate(solver.view(exact),
                       [k](double x, double, double) { return std::cos(k * x); });
    EXPECT_LT(relative_difference(u, exact), 1e-8);
    EXPECT_NEAR(solver.volume(), 0.5, 1e-14);
  }
} // namespace SchwarzMG::tests
