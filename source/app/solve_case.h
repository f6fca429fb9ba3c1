#pragma once

#include "app/input/input.h"
#include "app/report/log.h"
#include "app/report/result.h"

namespace SchwarzMG::app
{
  struct SolvedCase
  {
    Result result; ///< Without what is computed from the field.
    Terms terms;
    std::unique_ptr<internal::NodalField> field; ///< Null if the solver did not converge.
  };

  /// Solves one case through the library's public interface. Calls `when_ready` after set-up.
  SolvedCase solve_case(const Input &input, const Case &which,
                        const internal::Communicator &communicator, Log &log,
                        const std::function<void()> &when_ready);
} // namespace SchwarzMG::app
