#include "kernels/simd/width.h"

#include <schwarzmg/base/exceptions.h>

#include <deal.II/base/mpi.h>

#include <gtest/gtest.h>

#include <iostream>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

namespace
{
  constexpr int skipped = 77;

  /// False if the environment asks for a width that this CPU or this build lacks.
  bool run_only_width_in_use()
  try
  {
    std::string filter = GTEST_FLAG_GET(filter);
    filter += filter.find('-') == std::string::npos ? "-" : ":";
    for (const int bits : {128, 256, 512})
      if (bits != SchwarzMG::internal::simd_bits_in_use())
        filter += "*_bits_" + std::to_string(bits) + "*:";
    GTEST_FLAG_SET(filter, filter);
    return true;
  }
  catch (const SchwarzMG::InvalidInput &error)
  {
    std::cerr << error.what() << '\n';
    return false;
  }
} // namespace

int main(int argc, char **argv) // NOLINT(bugprone-exception-escape)
{
  testing::InitGoogleTest(&argc, argv);
  if (!run_only_width_in_use())
    return skipped;
  if (GTEST_FLAG_GET(list_tests) || GTEST_FLAG_GET(filter).rfind("WithoutMpi.", 0) == 0)
    return RUN_ALL_TESTS();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const int failed = RUN_ALL_TESTS();
#ifdef __SANITIZE_ADDRESS__
  // At exit, Open MPI has unloaded its modules, and their leaks can no longer be told from ours.
  __lsan_do_leak_check();
#endif
  return testing::UnitTest::GetInstance()->test_to_run_count() == 0 ? 1 : failed;
}
