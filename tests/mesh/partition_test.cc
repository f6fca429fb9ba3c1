#include "mesh/partition.h"
#include "support/cases.h"

#include <gtest/gtest.h>

namespace SchwarzMG::tests
{
  TEST(Partition, CutsCubesIntoCubes)
  {
    EXPECT_EQ(Partition::choose_parts({32, 32, 32}, 2, {}), (Index3{1, 1, 2}));
    EXPECT_EQ(Partition::choose_parts({30, 30, 30}, 27, {}), (Index3{3, 3, 3}));
    EXPECT_EQ(Partition::choose_parts({2, 1, 1}, 7, {}), (Index3{2, 1, 1}));
  }

  TEST(Partition, KeepsThinAxesWholeWhileRanksStayBusy)
  {
    EXPECT_EQ(Partition::choose_parts({8, 8, 8}, 4, {false, true, true}), (Index3{4, 1, 1}));
    EXPECT_GT(product(Partition::choose_parts({64, 64, 64}, 64, {true, true, true})), 32);
  }

  TEST(Parallel, EachCellIsInTheBrickOfItsOwner)
  {
    const Communicator world(MPI_COMM_WORLD);
    for (unsigned int seed = 0; seed < 50; ++seed)
    {
      Random random(seed);
      const Grid grid = random_case(random, random.integer(2, 3), 1, 9).grid;
      const Partition partition(grid, world);
      for_each_index(grid.n_cells(),
                     [&](const Index3 &cell)
                     {
                       const bool in_brick = partition.cells(0).contains(cell[0]) &&
                                             partition.cells(1).contains(cell[1]) &&
                                             partition.cells(2).contains(cell[2]);
                       EXPECT_EQ(in_brick, partition.owner(cell) == world.rank());
                     });
      EXPECT_EQ(world.sum(product(partition.n_own_cells())), product(grid.n_cells()));
    }
  }
} // namespace SchwarzMG::tests
