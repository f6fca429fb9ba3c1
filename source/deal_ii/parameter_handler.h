#pragma once

#include "input/syntax/parameters.h"

#include <schwarzmg/base/declarations.h>

namespace SchwarzMG::internal
{
  /// Declares an entry below the handler's current subsection. `action` gets each value that is
  /// parsed for it.
  void declare_in(dealii::ParameterHandler &handler, const std::string &path,
                  const std::string &default_value, const std::string &documentation,
                  const std::function<void(const std::string &)> &action = nullptr);
} // namespace SchwarzMG::internal
