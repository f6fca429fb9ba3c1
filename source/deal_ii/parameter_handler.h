#pragma once

#include "input/syntax/parameters.h"

#include <schwarzmg/base/declarations.h>

namespace SchwarzMG::internal
{
  /// Declares a parameter in the handler's current subsection, and calls `action` whenever it is
  /// set.
  void declare_in(dealii::ParameterHandler &handler, const Parameter &parameter,
                  const std::string &default_value,
                  const std::function<void(const std::string &)> &action = nullptr);
} // namespace SchwarzMG::internal
