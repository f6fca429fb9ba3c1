#pragma once

#include "base/communicator.h"
#include "base/threads.h"

#include <cfenv>

namespace SchwarzMG::internal
{
  /**
   * While it lives, floating-point arithmetic is in its default mode. The solver computes with Inf
   * and with unused lanes, which a caller's traps would stop. The caller's mode and flags return.
   */
  class DefaultArithmetic
  {
  public:
    DefaultArithmetic()
    {
      std::fegetenv(&saved);
      std::fesetenv(FE_DFL_ENV);
    }
    ~DefaultArithmetic() { std::fesetenv(&saved); }
    DefaultArithmetic(const DefaultArithmetic &) = delete;
    DefaultArithmetic &operator=(const DefaultArithmetic &) = delete;

  private:
    std::fenv_t saved = {};
  };

  enum class Access
  {
    reads, ///< It leaves the solver and its work arrays alone.
    changes
  };

  constexpr const char *nested_call_refusal =
    "A function that the solver is calling has called it back, to solve, to assemble or to change "
    "it. Use a second solver there.";

  /// Spans one call of a caller's. A front makes it before it computes or communicates.
  class CallGuard
  {
  public:
    /**
     * `depth` counts the calls that are under way on one solver. Throws InvalidInput, on this rank
     * alone, for a change from inside another call, and if the ranks have lost MPI.
     */
    CallGuard(int &depth, Access access, const Communicator &communicator, int n_threads,
              bool shares_functions);
    ~CallGuard() { --depth; }
    CallGuard(const CallGuard &) = delete;
    CallGuard &operator=(const CallGuard &) = delete;

  private:
    const DefaultArithmetic arithmetic;
    const ThreadScope threads;
    int &depth;
  };
} // namespace SchwarzMG::internal
