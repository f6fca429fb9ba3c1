#pragma once

#include "app/input/input.h"

namespace SchwarzMG::app
{
  struct Validation
  {
    std::vector<std::string> warnings;
    double bytes; ///< As bytes_of_case().
  };

  /// Evaluates every function where a run would, and makes the same choices.
  Validation validate_case(const Input &input, const Case &which, const Communicator &communicator);
} // namespace SchwarzMG::app
