#include "schwarz/fitted/blending.h"
#include "schwarz/fitted/cell_treatment.h"
#include "solvers/problem/fine_operator.h"
#include "support/cases.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  namespace
  {
    Sampler of_plane(const std::function<double(double, double)> &function)
    {
      return {[function](const Coordinates &x, double *values)
              {
                for_each_index(shape_of(x), [&](const Index3 &i)
                               { *values++ = function(x[0][i[0]], x[1][i[1]]); });
              },
              "A function", 2, Admissible::finite};
    }

    /// 7 x 7 unit cells of degree 4 between Neumann walls.
    struct Square
    {
      explicit Square(const Sampler &nu, Geometry geometry = {})
        : bricks(grid, {4}, with_walls(std::move(geometry)), 2, Partition(grid, self)),
          fine(bricks, sample_diffusivity(bricks, {nu}), {0})
      {
      }

      static Geometry with_walls(Geometry geometry)
      {
        for (int wall = 0; wall < 4; ++wall)
          geometry.set_wall(wall, WallType::neumann, {});
        return geometry;
      }

      const Communicator self{MPI_COMM_SELF};
      const Grid grid{Box<2>::uniform({0, 0}, {7, 7}, {7, 7})};
      const BrickMesh bricks;
      const FineOperator fine;
    };

    /// The treatments of the first row of cells, a letter each.
    std::string treatments_for(double (*nu)(double))
    {
      const Square square(of_plane([nu](const double x, double) { return nu(x); }));
      const Space &space = square.fine.space();
      const std::vector<Treatment> all =
        choose_treatments(space, *square.fine.matrix().coefficients, 0);
      std::string letters;
      for (Index cell = 0; cell < 7; ++cell)
        letters += "-sfij"[static_cast<int>(all[cell])];
      return letters;
    }
  } // namespace

  TEST(Treatment, IsTheCheapestThatServesACellAndItsNeighbours)
  {
    EXPECT_EQ(treatments_for([](double x) { return std::pow(5, x); }), "sssssss");
    EXPECT_EQ(treatments_for([](double x) { return x < 3 ? 1. : 4.; }), "sffffss");
    EXPECT_EQ(treatments_for([](double x) { return std::pow(100, x); }), "fffffff");
    EXPECT_EQ(treatments_for([](double x) { return x < 3.4 ? 1. : 100.; }), "ssiiiss");
    EXPECT_EQ(treatments_for([](double x) { return x < 3.4 ? 1. : 1000.; }), "ssjjjss");
  }

  TEST(Treatment, WeightsSumToOneAroundASolid)
  {
    for (const WallType type : {WallType::neumann, WallType::dirichlet})
    {
      Geometry geometry;
      geometry.solids = {{{PartKind::solid, "Block", type, {}},
                          1,
                          {of_plane([](double x, double y) { return x > 3 && y > 3; })}}};
      const Square square({1., "", 2, Admissible::positive}, geometry);
      const Space &space = square.fine.space();
      const Coefficients<double> &coefficients = *square.fine.matrix().coefficients;
      const AxisOverlap layers{{0, 1, 1, 1, 1, 1, 1, 0}};
      const Field<double> factors =
        blending_factors<double>(space, CellProfiles(space, coefficients, coefficients.nu[0], 0),
                                 {layers, layers}, Weight::quintic);
      const auto at = [&](const Index i, const Index j) {
        return factors[space.layout.offset({i, j, 0})];
      };

      // One layer has the weight 1/2 per direction. At the solid's corner, node (14, 14) is held by
      // its own cell with 1/4, and by each of two neighbours with 1/4.
      EXPECT_DOUBLE_EQ(at(4, 4), 1);
      EXPECT_DOUBLE_EQ(at(14, 14), 4. / 3);
      EXPECT_EQ(at(20, 20), 0);

      // Far from the corner no subdomain reaches into the solid, so the face's node has 1/2.
      EXPECT_DOUBLE_EQ(at(14, 27), 2);

      // Next to the corner, the nodes of a fixed face are left to their own cell.
      EXPECT_DOUBLE_EQ(at(14, 15), type == WallType::dirichlet ? -4 : 4. / 3);
    }
  }
} // namespace SchwarzMG::tests
