#pragma once

#include "base/call_guard.h"

#include <functional>
#include <schwarzmg/c_api.h>
#include <schwarzmg/solvers/array_solver.h>
#include <string>

namespace SchwarzMG::internal::c
{
  /// Of this thread: the text of its latest failure or warnings.
  std::string &last_error();

  /// Runs a task, and turns whatever it throws into a status.
  template <typename Task>
  schwarzmg_status guarded(const Task &task) noexcept
  {
    const auto fail = [](const char *message, const schwarzmg_status status)
    {
      try
      {
        last_error() = message;
      }
      catch (const std::bad_alloc &)
      {
        last_error().clear();
      }
      return status;
    };
    try
    {
      const DefaultArithmetic arithmetic;
      task();
      return SCHWARZMG_SUCCESS;
    }
    catch (const SolveFailed &error)
    {
      return fail(error.what(), SCHWARZMG_NO_CONVERGENCE);
    }
    catch (const InvalidInput &error)
    {
      return fail(error.what(), SCHWARZMG_INVALID_INPUT);
    }
    catch (const std::exception &error)
    {
      return fail(error.what(), SCHWARZMG_OUT_OF_RESOURCES);
    }
    catch (...)
    {
      return fail("A library below SchwarzMG has failed.", SCHWARZMG_OUT_OF_RESOURCES);
    }
  }

  /// Runs a task that solves, and passes on its report and warnings even if it fails. `report` may
  /// be null.
  void with_report(const ArraySolver &solver, schwarzmg_report *report,
                   const std::function<void()> &task);
} // namespace SchwarzMG::internal::c
