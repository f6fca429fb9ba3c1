#include <deal.II/base/mpi.h>

#include <gtest/gtest.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  testing::InitGoogleTest(&argc, argv);
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const int failed = RUN_ALL_TESTS();
#ifdef __SANITIZE_ADDRESS__
  // At exit, Open MPI has unloaded its modules, and their leaks can no longer be told from ours.
  __lsan_do_leak_check();
#endif
  return testing::UnitTest::GetInstance()->test_to_run_count() == 0 ? 1 : failed;
}
