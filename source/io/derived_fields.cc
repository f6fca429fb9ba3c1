#include "io/derived_fields.h"

namespace SchwarzMG::internal
{
  NamedField diffusivity_field(const Equation &equation)
  {
    const Space &space = equation.space();
    const auto &nu = equation.medium().diffusivity;
    const bool isotropic =
      std::all_of(nu.begin(), nu.end(),
                  [&](const SampledField &other)
                  { return other.scale == nu[0].scale && other.values == nu[0].values; });
    const Coefficients<double> *coefficients = equation.matrix().coefficients;
    NamedField result{"diffusivity", {}, true};
    for (int d = 0; d < (isotropic ? 1 : space.dim); ++d)
    {
      Field<double> values(space.layout.size);
      space.for_each_node(
        [&](const Index i, double)
        { values[i] = nu[d].scale * (coefficients == nullptr ? 1. : (*coefficients->nu[d])[i]); });
      result.components.push_back(std::make_shared<const Field<double>>(std::move(values)));
    }
    return result;
  }
} // namespace SchwarzMG::internal
