#pragma once

#include "discretization/shapes/quadric.h"
#include "input/syntax/expression.h"

namespace SchwarzMG::internal
{
  /**
   * Interval arithmetic on a formula. It is not rounded outwards, so a bound may be off by the
   * round-off of the formula itself. Where the formula may have no value, it is the whole line.
   */
  class FormulaBounds
  {
  public:
    explicit FormulaBounds(const Term &term) { add(term); }

    /// It holds all values in the box.
    Interval operator()(const IntervalBox &box) const;

    /// The range of an operation from those of its arguments.
    using Rule = Interval (*)(const Interval *arguments, Index count);

  private:
    struct Step
    {
      Rule rule; ///< Null for a number or a variable.
      Index n_arguments;
      std::optional<int> axis = std::nullopt;
      double number = 0;
    };

    void add(const Term &term);

    std::vector<Step> steps; ///< Each after its arguments.
  };

  /// The value of a term without variables.
  std::optional<double> constant_of(const Term &term);
} // namespace SchwarzMG::internal
