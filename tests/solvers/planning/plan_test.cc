#include "solvers/planning/memory_model.h"
#include "solvers/planning/plan.h"

#include <schwarzmg/base/exceptions.h>

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  using namespace internal;

  namespace
  {
    ProblemTraits cubes(const std::array<unsigned int, 3> &n_cells, const unsigned int degree,
                        const double contrast = 1)
    {
      return {
        Grid(Box<3>::uniform({}, {1. * n_cells[0], 1. * n_cells[1], 1. * n_cells[2]}, n_cells)),
        {},
        {degree},
        1,
        contrast};
    }

    std::vector<unsigned int> degrees_of(const Plan &plan)
    {
      std::vector<unsigned int> degrees;
      std::transform(plan.levels.begin(), plan.levels.end(), std::back_inserter(degrees),
                     [](const LevelPlan &level) { return level.element.degree; });
      return degrees;
    }
  } // namespace

  TEST(Plan, HalvesTheDegreeAndGrowsTheSteps)
  {
    Settings settings;
    settings.multigrid.overlap = Overlap::relative;
    settings.multigrid.smoothing_growth = 3;
    const Plan plan(cubes({4, 4, 4}, 11), settings);
    EXPECT_EQ(degrees_of(plan), (std::vector<unsigned int>{1, 2, 3, 6, 11}));
    EXPECT_EQ(plan.levels[1].pre_smoothing_steps, 27U);
    EXPECT_EQ(plan.levels[4].post_smoothing_steps, 1U);
  }

  TEST(Plan, TakesTheDirectMethodUnlessAnAxisIsLongOrNuVaries)
  {
    EXPECT_EQ(Plan(cubes({16, 16, 16}, 8), {}).method, Method::direct);
    EXPECT_EQ(Plan(cubes({300, 2, 2}, 8), {}).method, Method::multigrid_cg);
    EXPECT_EQ(Plan(cubes({200, 200, 200}, 8), {}).method, Method::multigrid_cg);
    EXPECT_EQ(Plan(cubes({16, 16, 16}, 8, 2), {}).method, Method::multigrid_cg);
  }

#ifdef SCHWARZMG_WITH_FFT
  TEST(Plan, TakesTheDirectMethodOnALongPeriodicAxis)
  {
    ProblemTraits traits = cubes({4096, 4, 4}, 8);
    traits.walls[0] = traits.walls[1] = {WallType::periodic};
    EXPECT_EQ(Plan(traits, {}).method, Method::direct);
    traits.grid.edges[0][7] += 0.1;
    EXPECT_EQ(Plan(traits, {}).method, Method::multigrid_cg);
  }
#endif

  TEST(Plan, TakesAmgIfNuVariesOrTheCoarseLevelIsLarge)
  {
    EXPECT_EQ(Plan(cubes({32, 32, 32}, 4), {}).coarse_solver, CoarseSolver::direct);
    EXPECT_EQ(Plan(cubes({32, 32, 32}, 4, 2), {}).coarse_solver, CoarseSolver::amg);
    EXPECT_EQ(Plan(cubes({3000, 4, 4}, 4), {}).coarse_solver, CoarseSolver::amg);
  }

  TEST(Plan, RefusesWhatIndicesCannotNumber)
  {
    EXPECT_FALSE(index_overflow(4e9));
    EXPECT_TRUE(index_overflow(1e20));
    EXPECT_THROW(Plan(cubes({700, 700, 700}, 1, 2), {}), InvalidInput);
  }
} // namespace SchwarzMG::tests
