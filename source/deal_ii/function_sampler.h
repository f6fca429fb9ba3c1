#pragma once

#include "discretization/sampler.h"

#include <deal.II/base/function.h>

#include <memory>

namespace SchwarzMG::internal
{
  /// Passes a GridFunction through the public interface without losing its speed or its name.
  template <int dim>
  class WrappedFunction : public dealii::Function<dim>
  {
  public:
    explicit WrappedFunction(std::shared_ptr<const GridFunction> function)
      : function(std::move(function))
    {
    }

    double value(const dealii::Point<dim> &point, unsigned int component = 0) const override;

    const std::shared_ptr<const GridFunction> function;
  };

  /// A sampler that refers to `function`, which may be null for 0. `role` names it in messages.
  template <int dim>
  Sampler make_sampler(const dealii::Function<dim> *function, const std::string &role,
                       Admissible admissible = Admissible::finite);
} // namespace SchwarzMG::internal
