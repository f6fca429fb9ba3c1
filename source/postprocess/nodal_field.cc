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

  Field<double> NodalField::smooth_part() const
  {
    Field<double> rest = mesh->make_field();
    assign(rest, std::minus<>(), values, singular->interpolant());
    return rest;
  }
} // namespace SchwarzMG::internal
