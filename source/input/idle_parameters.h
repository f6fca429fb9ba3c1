#pragma once

#include "input/syntax/parameters.h"

namespace SchwarzMG::internal
{
  /// A warning for each parameter that is not at its default, and that others leave no effect. What
  /// every front can get wrong is the solver's to tell, and is not among them.
  std::vector<std::string> idle_parameter_warnings(const Parameters &parameters, int dim);
} // namespace SchwarzMG::internal
