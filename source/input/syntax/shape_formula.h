#pragma once

#include "cut/shapes/logic.h"
#include "input/syntax/formula.h"

namespace SchwarzMG::internal
{
  /// A condition as smooth level sets.
  struct ShapeFormula
  {
    std::vector<std::string> level_sets; ///< Formulas of x, y and z.
    Logic logic;
  };

  /**
   * Each comparison gives a level set. One with abs, min, max or a condition inside it gives
   * several, so that the corners between them are exact. Throws InvalidInput with the cause alone.
   */
  ShapeFormula split_shape(const Formula &formula);
} // namespace SchwarzMG::internal
