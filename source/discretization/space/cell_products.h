#pragma once

#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  /// Multiplies each cell of a field by `matrix` in every direction. The result is another array,
  /// in the layout `target`.
  void multiply_cells(const Space &space, const Field<double> &field, const Matrix &matrix,
                      const Layout &target, Field<double> &result);
} // namespace SchwarzMG::internal
