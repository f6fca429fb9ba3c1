#include "postprocess/nodal_field.h"

#include "kernels/simd/vector_operations.h"
#include "solvers/points/singular_part.h"

namespace SchwarzMG::internal
{
  std::vector<double> NodalField::values_in(ElementValues &element) const
  {
    std::vector<double> u = element.values(values);
    if (!singular || !singular->reaches(element.id))
      return u;
    const std::vector<double> polynomial = element.values(singular->interpolant());
    const std::vector<PointValue> exact =
      singular->at(element.id, element.positions(), SingularPart::AtSource::levelled);
    for (Index q = 0; q < length(u); ++q)
      u[q] += exact[q].value - polynomial[q];
    return u;
  }

  std::vector<double> NodalField::values_in(ElementValues &element, const NamedField &extra,
                                            const Index c) const
  {
    std::vector<double> shown = element.values(*extra.components[c]);
    if (extra.is_bounded)
    {
      const std::vector<double> nodal = element.nodal_values(*extra.components[c]);
      const auto [least, largest] = std::minmax_element(nodal.begin(), nodal.end());
      for (double &value : shown)
        value = std::clamp(value, *least, *largest);
    }
    if (extra.singular_slopes.empty() || !singular->reaches(element.id))
      return shown;
    const std::vector<double> polynomial = element.values(*extra.singular_slopes[c]),
                              factors = extra.factors.empty() ? std::vector(shown.size(), 1.)
                                                              : element.values(*extra.factors[c]);
    const std::vector<PointValue> exact =
      singular->at(element.id, element.positions(), SingularPart::AtSource::levelled);
    for (Index q = 0; q < length(shown); ++q)
      shown[q] += factors[q] * (exact[q].gradient[c] - polynomial[q]);
    return shown;
  }

  Field<double> NodalField::smooth_part() const
  {
    Field<double> rest = mesh->make_field();
    assign(rest, std::minus<>(), values, singular->interpolant());
    return rest;
  }
} // namespace SchwarzMG::internal
