#include "deal_ii/function_sampler.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  template <int dim>
  Sampler make_sampler(const dealii::Function<dim> *function, const std::string &role,
                       const Admissible admissible)
  {
    if (function == nullptr)
      return {};
    if (function->n_components != 1)
      throw InvalidInput(role + " has several components. Use a scalar function.");
    if (typeid(*function) == typeid(dealii::Functions::ConstantFunction<dim>) ||
        typeid(*function) == typeid(dealii::Functions::ZeroFunction<dim>))
      return {function->value(dealii::Point<dim>()), role, dim, admissible};

    const auto evaluate = [function](const Coordinates &points, double *values)
    {
      for_each_index(shape_of(points),
                     [&](const Index3 &index)
                     {
                       dealii::Point<dim> point;
                       for (int d = 0; d < dim; ++d)
                         point[d] = points[d][index[d]];
                       *values++ = function->value(point);
                     });
    };
    return {evaluate, role, dim, admissible};
  }

  template Sampler make_sampler<2>(const dealii::Function<2> *, const std::string &, Admissible);
  template Sampler make_sampler<3>(const dealii::Function<3> *, const std::string &, Admissible);
} // namespace SchwarzMG::internal
