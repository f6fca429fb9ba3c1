#pragma once

#include "input/syntax/parameters.h"

namespace SchwarzMG::app
{
  using namespace internal;

  /// Reads a file in one of ParameterHandler's formats: prm, JSON or XML. Its content tells which.
  void read_parameter_file(const std::filesystem::path &path, Parameters &parameters);

  /// Applies "Section/Name=value".
  void apply_override(const std::string &assignment, Parameters &parameters);
} // namespace SchwarzMG::app
