#pragma once

#include "discretization/sampling/sampler.h"

#include <deal.II/base/function.h>

namespace SchwarzMG::internal
{
  /// A sampler that refers to `function`, which may be null for 0. `role` names it in messages.
  template <int dim>
  Sampler make_sampler(const dealii::Function<dim> *function, const std::string &role,
                       Admissible admissible = Admissible::finite);
} // namespace SchwarzMG::internal
