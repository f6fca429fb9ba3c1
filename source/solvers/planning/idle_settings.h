#pragma once

#include "solvers/planning/plan.h"

namespace SchwarzMG::internal
{
  /// A warning for each setting that is not at its default, and that this plan makes no use of.
  std::vector<std::string> idle_setting_warnings(const Settings &settings, const Plan &plan);
} // namespace SchwarzMG::internal
