#include <schwarzmg/discretization/problem.h>

#include "base/text.h"
#include "kernels/simd/width.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>

namespace SchwarzMG
{
  void Element::check() const
  {
    if (degree < 1 || degree > internal::max_degree)
      throw InvalidInput(internal::text("Degree = ", degree,
                                        " is not available. Use a degree from 1 to ",
                                        internal::max_degree, "."));
  }

  template <int dim>
  void Problem<dim>::check() const
  {
    using internal::text;
    using internal::wall_name;
    if (!parameter_error.empty())
      throw InvalidInput(parameter_error);
    for (const auto &[id, wall] : boundary_conditions)
      if (wall.type == WallType::robin &&
          !(std::isfinite(wall.robin_coefficient) && wall.robin_coefficient >= 0))
        throw InvalidInput(text("Robin coefficient = ", wall.robin_coefficient,
                                " on the boundary id ", id,
                                " is not allowed. Use a finite number that is 0 or positive."));
    if (!std::isfinite(reaction) || reaction < 0)
      throw InvalidInput(text("Reaction = ", reaction,
                              " is not allowed. Use a finite number that is 0 or positive."));
    if (!std::isfinite(penalty_factor) || penalty_factor <= 1)
      throw InvalidInput(
        text("Penalty factor = ", penalty_factor, " is not stable. Use a number greater than 1."));
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      const auto &[type, alpha] = walls[wall];
      if (type == WallType::periodic && walls[wall ^ 1].type != WallType::periodic)
        throw InvalidInput(text("The wall ", wall_name(wall), " is periodic, but ",
                                wall_name(wall ^ 1), " is not. Make both periodic or neither."));
      if (type == WallType::robin && (!std::isfinite(alpha) || alpha < 0))
        throw InvalidInput(text("Robin coefficient = ", alpha, " on the wall ", wall_name(wall),
                                " is not allowed. Use a finite number that is 0 or positive."));
    }
  }

  template struct Problem<2>;
  template struct Problem<3>;
} // namespace SchwarzMG
