#pragma once

#include <schwarzmg/solvers/report.h>

#include <algorithm>

namespace SchwarzMG::internal
{
  /// The last report of a study, with the warnings of all.
  inline Report closing_report(const std::vector<Report> &reports)
  {
    Report result = reports.back();
    result.warnings.clear();
    for (const Report &report : reports)
      for (const std::string &warning : report.warnings)
        if (std::count(result.warnings.begin(), result.warnings.end(), warning) == 0)
          result.warnings.push_back(warning);
    return result;
  }
} // namespace SchwarzMG::internal
