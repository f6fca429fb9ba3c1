#include "solvers/vector_store.h"

#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  Reader BrickVector::reader() const
  {
    return [this](const double factor, Field<double> &field)
    { assign_scaled(field, factor, values); };
  }

  Writer BrickVector::writer()
  {
    return [this](const Field<double> &field, const double factor)
    { assign_scaled(values, factor, field); };
  }

  Reader BorrowedVector::reader() const
  {
    return [this](const double factor, Field<double> &field)
    {
      assign(
        field, [own = scale, factor](const double value) { return own * value * factor; }, *home);
      scale = &field == home ? 1 / factor : scale;
    };
  }

  Writer BorrowedVector::writer()
  {
    return [this](const Field<double> &field, const double factor)
    {
      home = &field;
      scale = factor;
    };
  }
} // namespace SchwarzMG::internal
