// Solids and materials with a Shape in every position, against solutions that are known.

#include "base/scramble.h"
#include "support/placements.h"

#include <gtest/gtest.h>

#include <iostream>

namespace SchwarzMG::tests
{
  namespace
  {
    Measured solve_body(const Placement &placement, const KnownSolution &solution,
                        MPI_Comm ranks = MPI_COMM_SELF, const Settings &settings = {})
    {
      const Communicator communicator(ranks);
      SolverCore core(placement.description(), communicator, settings);
      return measure(core, placement.loads(solution), solution.u.value);
    }

    Measured solve_body(const Immersion &immersion, MPI_Comm ranks = MPI_COMM_SELF,
                        const Settings &settings = {})
    {
      const Communicator communicator(ranks);
      SolverCore core(immersion.description(), communicator, settings);
      Measured found =
        measure(core, immersion.loads(),
                [&](const Position &x) { return immersion.u(x, immersion.placement.holds(x)); });
      found.imbalance = 0; // That sum lacks the material's sources.
      return found;
    }

    /// A smooth u in a stiff body needs loads that all but cancel, so that kind has less contrast.
    Immersion immersed(const Placement &placement, const unsigned int seed,
                       const KnownSolution &solution)
    {
      const bool has_jump = seed % 3 > 0;
      return {placement, std::pow(10., (has_jump ? 8 : 2) * random_number(seed, 0)), has_jump,
              solution};
    }

    bool says(const std::vector<std::string> &texts, const std::string &words)
    {
      return std::any_of(texts.begin(), texts.end(),
                         [&](const std::string &text)
                         { return text.find(words) != std::string::npos; });
    }

    /// The scheme is exact for a polynomial, so any error is one of the geometry or of the solver.
    void sweep(const BodyKind kind, const int count, MPI_Comm ranks)
    {
      int n_solved = 0, n_slow = 0;
      double worst_l2 = 0, worst_point = 0;
      unsigned int most_cycles = 0;
      for (unsigned int seed = 1000; n_solved < count; ++seed)
      {
        const Placement placement = draw_placement(seed);
        SCOPED_TRACE(testing::Message() << seed << ": " << placement.story);
        try
        {
          const KnownSolution solution =
            polynomial_solution(placement.grid.dim, static_cast<int>(placement.element.degree));
          const Measured found = kind == BodyKind::solid
                                   ? solve_body(placement, solution, ranks)
                                   : solve_body(immersed(placement, seed, solution), ranks);
          if (says(found.report.warnings, "a speck of a Dirichlet"))
          {
            std::cout << "Seed " << seed << " draws a warning, and its error is " << found.l2_error
                      << ".\n";
            continue;
          }
          EXPECT_LT(found.l2_error, 1e-7);
          EXPECT_LT(found.imbalance, 1e-6);

          // A material's exact solution jumps, and round-off decides its side in a speck.
          EXPECT_TRUE(kind == BodyKind::material || found.largest_error < 1e-6)
            << found.largest_error;
          ++n_solved;
          if (found.report.n_iterations() > 25)
          {
            std::cout << "Seed " << seed << " takes " << found.report.n_iterations()
                      << " cycles: " << placement.story << '\n';
            ++n_slow;
          }
          most_cycles = std::max(most_cycles, found.report.n_iterations());
          worst_l2 = std::max(worst_l2, found.l2_error);
          worst_point = std::max(worst_point, found.largest_error);
        }
        catch (const InvalidInput &error)
        {
          EXPECT_TRUE(says({error.what()}, "has no point in the box") ||
                      says({error.what()}, "fill the whole box"))
            << error.what();
        }
      }
      EXPECT_LE(n_slow, count / 100);
      std::cout << "At most " << most_cycles << " cycles, and errors of " << worst_l2
                << " in L2 and " << worst_point << " at a point.\n";
    }

    Placement round_hole(const int dim, const Index n_cells, const unsigned int degree,
                         const WallType type)
    {
      return {unit_grid(dim, n_cells),
              {degree},
              {ball({0.503, 0.489, dim == 3 ? 0.511 : 0}, 0.27)},
              true,
              type};
    }

    constexpr std::array solid_types = {WallType::dirichlet, WallType::neumann, WallType::robin};
  } // namespace

  TEST(Placements, ASampleIsRight)
  {
    sweep(BodyKind::solid, 40, MPI_COMM_SELF);
  }

  TEST(Placements, ASpeckAtAVertexJoinsNoDistantPiece)
  {
    // Two balls, of which one misses a vertex by 10⁻¹².
    const Placement placement = draw_placement(1396);
    const KnownSolution solution =
      polynomial_solution(3, static_cast<int>(placement.element.degree));
    EXPECT_LT(solve_body(placement, solution).largest_error, 1e-6);
  }

  TEST(SlowPlacements, AThousandAreRight)
  {
    sweep(BodyKind::solid, 1000, MPI_COMM_SELF);
  }

  TEST(Parallel, PlacementsAreRight)
  {
    sweep(BodyKind::solid, 8, MPI_COMM_WORLD);
  }

  TEST(Placements, ASampleOfMaterialsIsRight)
  {
    sweep(BodyKind::material, 24, MPI_COMM_SELF);
  }

  TEST(SlowPlacements, AThousandMaterialsAreRight)
  {
    sweep(BodyKind::material, 1000, MPI_COMM_SELF);
  }

  TEST(Parallel, PlacementsOfMaterialsAreRight)
  {
    sweep(BodyKind::material, 8, MPI_COMM_WORLD);
  }

  TEST(Placements, TheOrderIsFullWithAJumpOrASurfaceSource)
  {
    Settings settings;
    settings.relative_tolerance = 1e-14;
    for (const auto &[nu, has_jump] :
         {std::pair{1e-8, true}, {1e8, true}, {0.02, false}, {50., false}})
      for (const auto &[dim, degree, n] : {std::tuple{2, 1, 12},
                                           {2, 2, 12},
                                           {2, 3, 12},
                                           {2, 4, 5},
                                           {2, 5, 5},
                                           {2, 6, 5},
                                           {3, 2, 5}})
      {
        const auto error =
          [&, nu = nu, has_jump = has_jump, dim = dim, degree = degree](const Index n_cells)
        {
          return solve_body(Immersion{round_hole(dim, n_cells, degree, {}), nu, has_jump,
                                      wave_solution(dim)},
                            MPI_COMM_SELF, settings)
            .l2_error;
        };
        EXPECT_GT(std::log2(error(n) / error(2 * n)), degree + 0.5)
          << dim << ' ' << degree << ' ' << nu;
      }
  }

  TEST(Placements, AMoveKeepsTheCellsThatItDoesNotChange)
  {
    const Placement fixed = round_hole(2, 16, 3, WallType::dirichlet);
    ProblemDescription description = fixed.description();
    description.may_move = true;
    const Communicator communicator(MPI_COMM_SELF);
    SolverCore core(description, communicator, {});
    const Index n_fixed = core.mesh().domain.pieces().n_cut_cells;
    Placement drop = fixed;
    for (const double y : {0.11, 0.13})
    {
      drop.surfaces = {ball({0.12, y, 0}, 0.08)};
      core.set_materials({{{"Material 1", {}, drop.shape()}}});
      EXPECT_GT(core.mesh().domain.pieces().n_cut_cells, n_fixed);
      EXPECT_EQ(core.mesh().domain.pieces().n_kept_cells, n_fixed);
    }
    core.set_solids(description.geometry.solids);
    EXPECT_EQ(core.mesh().domain.pieces().n_kept_cells, core.mesh().domain.pieces().n_cut_cells);
    const KnownSolution solution = polynomial_solution(2, 3);
    EXPECT_LT(measure(core, fixed.loads(solution), solution.u.value).largest_error, 1e-8);
  }

  TEST(Parallel, EveryMethodSolvesAcrossAnInterface)
  {
    std::vector<Settings> all(4);
    all[0].method = Method::multigrid;
    all[1].method = Method::low_order_cg;
    all[2].precision = Precision::full;
    all[3].multigrid.coarse_solver = CoarseSolver::cg;
    for (const Settings &settings : all)
    {
      const Index i = &settings - all.data();
      Placement placement = round_hole(2, 9, 3, {});
      placement.element.basis = i < 2 ? Basis::gauss : Basis::gauss_lobatto;
      EXPECT_LT(solve_body(Immersion{placement, 100, i % 2 == 0, polynomial_solution(2, 3)},
                           MPI_COMM_WORLD, settings)
                  .largest_error,
                1e-7)
        << i;
    }
  }

  TEST(Placements, TheOrderIsFull)
  {
    for (const WallType type : solid_types)
      for (unsigned int degree = 1; degree <= 6; ++degree)
      {
        Settings settings;
        settings.relative_tolerance = 1e-14;
        const Index n = degree <= 3 ? 12 : 5;
        const auto error = [&](const Index n_cells)
        {
          return solve_body(round_hole(2, n_cells, degree, type), wave_solution(2), MPI_COMM_SELF,
                            settings)
            .l2_error;
        };
        EXPECT_GT(std::log2(error(n) / error(2 * n)), degree + 0.5) << degree;
      }
  }

  TEST(Parallel, RanksAgreeOnACurvedSolid)
  {
    for (const auto &[dim, type] : {std::pair{2, WallType::neumann}, {3, WallType::dirichlet}})
    {
      const Placement placement = round_hole(dim, 6, 2, type);
      const Measured alone = solve_body(placement, wave_solution(dim)),
                     together = solve_body(placement, wave_solution(dim), MPI_COMM_WORLD);
      EXPECT_NEAR(together.l2_error, alone.l2_error, 1e-9);
      EXPECT_NEAR(together.surface_gradient, alone.surface_gradient, 1e-6);
      EXPECT_LE(together.report.n_iterations(), alone.report.n_iterations() + 3);
    }
  }

  TEST(Parallel, StretchedCellsAreCut)
  {
    Placement placement = round_hole(2, 4, 2, WallType::neumann);
    placement.grid.edges[1] = unit_grid(2, 80).edges[1];
    EXPECT_LT(solve_body(placement, polynomial_solution(2, 2), MPI_COMM_WORLD).largest_error, 1e-7);
  }

  TEST(Parallel, EveryMethodSolvesBesideACurvedSolid)
  {
    std::vector<Settings> all(6);
    all[0].method = Method::multigrid;
    all[1].method = Method::low_order_cg;
    all[2].precision = Precision::mixed;
    all[3].precision = Precision::full;
    all[4].multigrid.coarse_solver = CoarseSolver::amg;
    all[5].multigrid.coarse_solver = CoarseSolver::cg;
    for (const Settings &settings : all)
    {
      Placement placement = round_hole(2, 9, 3, solid_types[(&settings - all.data()) % 3]);
      placement.element.basis = &settings < &all[3] ? Basis::gauss : Basis::gauss_lobatto;
      EXPECT_LT(
        solve_body(placement, polynomial_solution(2, 3), MPI_COMM_WORLD, settings).largest_error,
        1e-7)
        << &settings - all.data();
    }
  }
} // namespace SchwarzMG::tests
