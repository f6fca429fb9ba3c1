#include "base/call_guard.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  CallGuard::CallGuard(int &depth, const Access access, const Communicator &communicator,
                       const int n_threads, const bool shares_functions)
    : threads(n_threads, shares_functions), depth(depth)
  {
    if (depth > 0 && access == Access::changes)
      throw InvalidInput(nested_call_refusal);
    communicator.check_alive();
    ++depth;
  }
} // namespace SchwarzMG::internal
