#pragma once

#include "input/syntax/parameters.h"

namespace SchwarzMG::app
{
  using namespace internal;

  /// Reads a file in one of ParameterHandler's formats: prm, JSON or XML. Its content tells which.
  void read_parameter_file(const std::filesystem::path &path, Parameters &parameters);

  /// Each assignment has the form "Section/Name=value".
  void apply_overrides(const std::vector<std::string> &assignments, Parameters &parameters);
} // namespace SchwarzMG::app
