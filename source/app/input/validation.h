#pragma once

#include "app/input/input.h"

namespace SchwarzMG::app
{
  /// Evaluates every function where a run would, and makes the same choices, in little memory.
  void validate_case(const Input &input, const Case &which,
                     const internal::Communicator &communicator);

  /**
   * Whether the shift of a singular problem is more than the error of the quadrature on the nodes.
   * `magnitude` is Σ |b|. Collective.
   */
  bool source_is_unbalanced(const Input &input, const Case &which, const Terms &terms, double shift,
                            double magnitude, const internal::Communicator &communicator);
} // namespace SchwarzMG::app
