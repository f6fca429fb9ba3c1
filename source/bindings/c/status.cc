#include "bindings/c/status.h"

namespace SchwarzMG::internal::c
{
  namespace
  {
    void copy_report(const Report &from, schwarzmg_report *report)
    {
      if (report != nullptr)
        *report = {from.residuals.front(),
                   from.residuals.back(),
                   from.error_estimate,
                   from.source_shift,
                   from.seconds,
                   static_cast<int>(from.n_iterations()),
                   static_cast<int>(from.warnings.size())};
      last_error().clear();
      for (const std::string &warning : from.warnings)
        last_error() += (last_error().empty() ? "" : "\n") + warning;
    }
  } // namespace

  std::string &last_error()
  {
    thread_local std::string message;
    return message;
  }

  void with_report(const ArraySolver &solver, schwarzmg_report *report,
                   const std::function<void()> &task)
  {
    try
    {
      task();
    }
    catch (const SolveFailed &)
    {
      copy_report(solver.last_report(), report);
      throw;
    }
    copy_report(solver.last_report(), report);
  }
} // namespace SchwarzMG::internal::c
