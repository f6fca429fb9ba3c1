#pragma once

#include "app/input/input.h"

namespace SchwarzMG::app
{
  /// Evaluates every function where a run would, and makes the same choices. Returns the warnings.
  std::vector<std::string> validate_case(const Input &input, const Case &which,
                                         const Communicator &communicator);
} // namespace SchwarzMG::app
