#include <deal.II/base/mpi.h>

#include <gtest/gtest.h>

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  testing::InitGoogleTest(&argc, argv);
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const int failed = RUN_ALL_TESTS();
  return testing::UnitTest::GetInstance()->test_to_run_count() == 0 ? 1 : failed;
}
