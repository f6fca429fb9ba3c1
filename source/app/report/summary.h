#pragma once

#include "app/report/result.h"

namespace SchwarzMG::app
{
  /// The content of summary.json: the last result, and for a study all of them. It has every
  /// warning.
  std::string summary_json(const std::vector<Result> &results, bool is_study,
                           const std::vector<std::string> &files,
                           const std::vector<std::string> &warnings);
} // namespace SchwarzMG::app
