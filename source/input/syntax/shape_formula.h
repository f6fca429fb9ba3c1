#pragma once

#include "cut/shapes/logic.h"
#include "discretization/shapes/quadric.h"
#include "input/syntax/expression.h"

namespace SchwarzMG::internal
{
  /// A condition as smooth level sets.
  struct ShapeFormula
  {
    std::vector<Term> level_sets;
    Logic logic;
  };

  /**
   * Each comparison gives a level set. One with abs, min, max or a condition inside it gives
   * several, so that the corners between them are exact. Throws InvalidInput with the cause alone.
   */
  ShapeFormula split_shape(const Term &condition);

  /// The same for the points at which any formula without steps is not 0.
  ShapeFormula split_support(const Term &formula);

  /// Whether it has floor, mod or the like.
  bool has_steps(const Term &formula);

  /// The same function in a box, with conditions in place of those steps that are few there.
  Term with_steps_as_cases(Term formula, const IntervalBox &box);

  /// The outermost conditions of a formula, with those of its other steps in a box. It jumps only
  /// where one of them changes. None stands twice.
  std::vector<Term> conditions_in(const Term &formula, const IntervalBox &box);
} // namespace SchwarzMG::internal
