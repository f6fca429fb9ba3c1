#pragma once

#include "input/syntax/parameters.h"

namespace SchwarzMG::app
{
  using namespace internal;

  enum class Listing
  {
    prm,
    json,
    markdown
  };

  /// Every parameter with its description. The prm and JSON forms also hold the present values.
  std::string list_parameters(const Parameters &parameters, Listing listing);
} // namespace SchwarzMG::app
