#pragma once

#include "app/parameters/parameters.h"

namespace SchwarzMG::app
{
  enum class Listing
  {
    prm,
    json,
    markdown
  };

  /// Every parameter with its description. The prm and JSON forms also hold the present values.
  std::string list_parameters(const Parameters &parameters, Listing listing);
} // namespace SchwarzMG::app
