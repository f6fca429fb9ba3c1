#pragma once

#include "input/syntax/parameters.h"

#include <schwarzmg/discretization/problem.h>

namespace SchwarzMG::internal
{
  /// The section Discretization.
  struct ElementInput
  {
    static void declare(Parameters &parameters);
    ElementInput(const Parameters &parameters, const Constants &constants);

    Element element;
    double penalty_factor;
  };

  extern const Names<Basis> basis_names;
} // namespace SchwarzMG::internal
