#pragma once

// What a run says on the terminal.

#include "app/input/input.h"
#include "app/report/log.h"
#include "app/report/result.h"

namespace SchwarzMG::app
{
  std::string version_text();

  /// The mesh, the remarks on files, the method and the levels.
  void print_setup(Log &log, const Result &result, const std::vector<std::string> &remarks);

  void print_iteration(Log &log, unsigned int iteration, double residual, double previous);
  void print_change(Log &log, const Change &change);

  /// The rate, the errors, the probes, the times and the memory.
  void print_result(Log &log, const Result &result, const Input &input);

  void print_convergence_table(Log &log, const std::vector<Result> &results);

  /// Why a solve failed, and what to try.
  std::string failure_text(const Result &result, const Input &input);
} // namespace SchwarzMG::app
