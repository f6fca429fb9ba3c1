#pragma once

#include "app/input/input.h"
#include "app/report/log.h"
#include "app/report/result.h"

namespace SchwarzMG::app
{
  struct SolvedCase
  {
    Result result; ///< Without what is computed from the field.
    std::optional<Sampler> exact;
    std::vector<Index> free_constants;
    std::optional<NodalField> field; ///< Empty if the solver did not converge.
  };

  /// Sets up and solves one case. Calls `when_ready` between the two.
  SolvedCase solve_case(const Input &input, const Case &which, const Communicator &communicator,
                        Log &log, const std::function<void()> &when_ready);
} // namespace SchwarzMG::app
