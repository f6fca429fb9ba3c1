#pragma once

// ParameterHandler's JSON and XML forms. A name may be mangled ("Lower_20corner"), and a value may
// stand alone or under "value".

#include "input/syntax/parameters.h"

namespace SchwarzMG::app
{
  using namespace internal;

  void read_json(const std::string &content, const std::string &section, const Origin &origin,
                 Parameters &parameters);
  void read_xml(const std::string &content, const std::string &section, const Origin &origin,
                Parameters &parameters);
} // namespace SchwarzMG::app
