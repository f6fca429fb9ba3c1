// Each stage for variable coefficients against a dense version of its formula.

#include "schwarz/columns/columns.h"
#include "schwarz/fitted/fitted_schwarz.h"
#include "support/dense_schwarz.h"
#include "support/per_width.h"

namespace SchwarzMG::tests::SCHWARZMG_WIDTH
{
  using namespace internal::SCHWARZMG_WIDTH;

  namespace
  {
    /// Fits round their ratios to powers of this, so they hold such values exactly.
    double exact_value(Random &random, const int most)
    {
      return std::exp(0.16 * random.integer(-most, most));
    }

    /// Three or four cells per axis, so that the two neighbours of a cell differ.
    TestCase fit_case(Random &random, const int dim, const int highest_degree)
    {
      TestCase test_case = random_case(random, dim, highest_degree, 1);
      test_case.reaction = 0;
      for (int d = 0; d < dim; ++d)
        for (int more = dim == 2 ? random.integer(2, 3) : 2; more > 0; --more)
          test_case.grid.edges[d].push_back(test_case.grid.edges[d].back() + random.real(0.2, 0.4));
      for (Wall &wall : test_case.walls)
        wall.robin_coefficient = exact_value(random, 10);
      return test_case;
    }

    /// With Gauss nodes a neighbour's far face counts too, which a fit only guesses.
    std::array<AxisOverlap, 3> some_overlap(Random &random, const TestCase &test_case)
    {
      MultigridSettings settings;
      settings.overlap = Overlap::nodes;
      std::array<AxisOverlap, 3> overlap;
      for (int d = 0; d < test_case.grid.dim; ++d)
      {
        settings.overlap_nodes = test_case.element.basis == Basis::gauss
                                   ? 0
                                   : random.integer(0, std::min<int>(test_case.element.degree, 3));
        overlap[d] = choose_overlap(test_case.grid, d, ReferenceCell(test_case.element), settings);
      }
      return overlap;
    }

    /// u = Σ Rᵀ W F⁻¹ R (s r), where F is the matrix of ν₀ a b c, and s = min(1, ν₀ a b c / ν).
    template <typename Number>
    void compare_fits(TestCase test_case, Random &random, const double tolerance)
    {
      // In the overlap a fit scales α with ν, which no assembled matrix does.
      for (Wall &wall : test_case.walls)
        if (wall.type == WallType::robin && test_case.element.basis != Basis::gauss)
          wall.type = WallType::neumann;
      SCOPED_TRACE(test_case);
      const Index3 n_cells = test_case.grid.n_cells();
      std::vector<double> values(product(n_cells));
      std::generate(values.begin(), values.end(), [&] { return exact_value(random, 12); });
      const auto nu = [&](const Index3 &cell) { return values[flatten(cell, n_cells)]; };
      const RoughLevel level(test_case,
                             [&](const Index3 &cell, const Position &) { return nu(cell); });
      const Space &space = level.space;
      const Index3 &n = space.layout.nodes_per_cell;
      const auto overlap = some_overlap(random, test_case);
      const auto subdomains = subdomains_of(space, overlap, Weight::cubic);
      Field<Number> r = random_field<Number>(random, space.layout);

      std::vector<double> expected(product(space.layout.n_nodes));
      for_each_index(n_cells,
                     [&](const Index3 &core)
                     {
                       const auto fit = [&](const Index3 &cell, const Position & = {})
                       {
                         double value = nu(core);
                         for (int d = 0; d < space.dim; ++d)
                           value *= nu(with(core, d, cell[d])) / nu(core);
                         return value;
                       };
                       std::vector<double> scaled;
                       for_each_index(space.layout.n_nodes,
                                      [&](const Index3 &i)
                                      {
                                        const Index3 cell = {i[0] / n[0], i[1] / n[1], i[2] / n[2]};
                                        scaled.push_back(r[space.layout.offset(i)] *
                                                         std::min(1., fit(cell) / nu(cell)));
                                      });
                       DenseSubdomain(
                         space.layout.n_nodes,
                         {subdomains[0][core[0]], subdomains[1][core[1]], subdomains[2][core[2]]})
                         .add_solve(assemble_rough(test_case, fit), scaled, expected);
                     });

      const Field<double> nodal = spread_out(level.coefficients.nu[0], space.layout);
      Field<Number> resistances(nodal.size()), u(nodal.size());
      space.for_each_node([&](const Index i, double) { resistances[i] = 1 / nodal[i]; });
      FittedSchwarz<Number>(space, level.coefficients, 0,
                            CellProfiles(space, level.coefficients, level.coefficients.nu[0], 0),
                            std::make_shared<const Field<Number>>(std::move(resistances)),
                            std::vector(product(n_cells), Treatment::fitted), overlap,
                            Weight::cubic)
        .apply(u, r, Start::given);
      EXPECT_LT(relative_difference(dense_values(space.layout, u), expected), tolerance);
    }

    /// The submatrix of the inner steps is R A Rᵀ, whatever ν does inside the cells.
    void compare_submatrix(TestCase test_case, Random &random)
    {
      test_case.element.basis = Basis::gauss_lobatto;
      test_case.reaction = random.real(0, 5);
      SCOPED_TRACE(test_case);
      const NuInCell nu = [](const Index3 &cell, const Position &x)
      {
        return std::pow(30,
                        std::sin(40 * x[0] + 23 * x[1] - 31 * x[2] + static_cast<double>(cell[0])));
      };
      const RoughLevel level(test_case, nu);
      const AssembledSystem system = assemble_rough(test_case, nu);
      const Space &space = level.space;
      const auto overlap = some_overlap(random, test_case);
      const auto subdomains = subdomains_of(space, overlap, Weight::cubic);
      const Index3 core = {random.integer(0, 2), random.integer(0, 2),
                           space.dim == 3 ? random.integer(0, 2) : 0};

      const CellProfiles profiles(space, level.coefficients, level.coefficients.nu[0], 0);
      LineFits<double> fits(space, overlap, Weight::cubic);
      std::array<LineFits<double>::Id, 3> ids = {};
      for (int d = 0; d < space.dim; ++d)
        ids[d] = fits.request(profiles, core, d, 0);
      fits.solve();
      const BoxFit<double> fit{{&fits[ids[0]], &fits[ids[1]],
                                space.dim == 3 ? &fits[ids[2]] : &BoxFit<double>::single_node()},
                               0};
      const BoxShape shape = fit.shape();
      const Index longest = *std::max_element(shape.size.begin(), shape.size.end());
      Buffer<double> in(BoxSolver<double>(space.dim, longest).capacity()), out(in.size());
      const auto position = [&](const Index3 &i)
      { return i[2] * shape.plane() + i[1] * shape.row + i[0]; };

      const DenseSubdomain dense(
        space.layout.n_nodes,
        {subdomains[0][core[0]], subdomains[1][core[1]], subdomains[2][core[2]]});
      dealii::Vector<double> u(system.rows.size());
      for_each_index(shape.size, [&](const Index3 &i)
                     { u[dense.dofs[flatten(i, shape.size)]] = in[position(i)] = random.real(); });
      Submatrix<double>::Workspace work(in.size(), longest);
      Submatrix<double>(space, GhostedCoefficients(space, level.coefficients, test_case.reaction),
                        core, fit)
        .vmult(in.data(), out.data(), work);

      const dealii::Vector<double> image = system.multiply(u);
      std::vector<double> found, expected;
      for_each_index(shape.size,
                     [&](const Index3 &i)
                     {
                       found.push_back(out[position(i)]);
                       expected.push_back(image[dense.dofs[flatten(i, shape.size)]]);
                     });
      EXPECT_LT(relative_difference(found, expected), 1e-11);
    }

    /// Where ν varies along the columns alone, they are solved exactly.
    void compare_columns(TestCase test_case, Random &random)
    {
      const int d = random.integer(0, test_case.grid.dim - 1);
      for (int wall = 0; wall < 6; ++wall)
        if (wall / 2 != d && test_case.walls[wall].type == WallType::robin)
          test_case.walls[wall].type = WallType::dirichlet;
      test_case.reaction = random.real(0, 5);
      SCOPED_TRACE(test_case);
      const NuInCell nu = [d](const Index3 &cell, const Position &)
      { return std::pow(100, std::sin(3. * static_cast<double>(cell[d]) + 1)); };
      const RoughLevel level(test_case, nu);
      const AssembledSystem system = assemble_rough(test_case, nu);
      const Space &space = level.space;
      const int color = random.integer(0, 1);
      Field<double> r = random_field<double>(random, space.layout);

      std::vector<double> expected(system.rows.size());
      for_each_index(with(space.layout.n_cells, d, 1),
                     [&](const Index3 &foot)
                     {
                       std::array<Subdomain, 3> parts;
                       for (int e = 0; e < 3; ++e)
                       {
                         const Index n = space.layout.nodes_per_cell[e];
                         parts[e].nodes = e == d ? Range{0, space.layout.n_nodes[d]}
                                                 : Range{n * foot[e], n * foot[e] + n};
                         parts[e].weights.assign(parts[e].nodes.size(), 1.);
                       }
                       if ((foot[0] + foot[1] + foot[2]) % 2 == color)
                         DenseSubdomain(space.layout.n_nodes, parts)
                           .add_solve(system, dense_values(space.layout, r), expected);
                     });

      const CoefficientField<double> &sampled = level.coefficients.nu[0];
      Field<double> u(r.size());
      Columns<double>(space, CellProfiles(space, level.coefficients, sampled, test_case.reaction),
                      sampled, d, color)
        .apply(u, r, Start::given);
      EXPECT_LT(relative_difference(dense_values(space.layout, u), expected), 1e-5);
    }
  } // namespace

  WIDTH_TEST(Fitted, EqualsDenseSolvesOfTheSeparableFit)
  {
    for (unsigned int seed = 0; seed < 8; ++seed)
    {
      SCOPED_TRACE(seed);
      Random random(seed);
      compare_fits<double>(fit_case(random, 2, 10), random, 1e-5);
      compare_fits<float>(fit_case(random, 2, 10), random, 1e-3);
      if (seed < 4)
        compare_fits<double>(fit_case(random, 3, 2), random, 1e-5);
    }
  }

  WIDTH_TEST(Fitted, SubmatrixEqualsTheAssembledRows)
  {
    for (unsigned int seed = 0; seed < 30; ++seed)
    {
      SCOPED_TRACE(seed);
      Random random(seed);
      compare_submatrix(seed % 3 == 0 ? fit_case(random, 3, 3) : fit_case(random, 2, 9), random);
    }
  }

  WIDTH_TEST(Fitted, ColumnsEqualDenseSolves)
  {
    for (unsigned int seed = 0; seed < 30; ++seed)
    {
      SCOPED_TRACE(seed);
      Random random(seed);
      compare_columns(seed % 3 == 0 ? fit_case(random, 3, 3) : fit_case(random, 2, 7), random);
    }
  }
} // namespace SchwarzMG::tests::SCHWARZMG_WIDTH
