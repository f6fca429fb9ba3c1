#pragma once

#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{

  /// Bounds that hold whatever the method does. They come from the scales of the operator alone.
  class ErrorBounds
  {
  public:
    explicit ErrorBounds(const FineOperator &fine);

    /// By what factor the scales of the matrix rows differ, from cell widths, ν and α.
    double spread() const { return row_spread; }

    /// The largest error that a residual with this largest |r| / M can hide.
    double of_all_modes(const double density) const { return density / lowest_eigenvalue; }

    /// The same among the modes that the degree-1 level cannot represent.
    double of_rough_modes(const double density) const { return density / lowest_rough_eigenvalue; }

    /// About the largest response to loads whose magnitudes have this sum.
    double response(const double total_load) const
    {
      return total_load / (volume * lowest_eigenvalue);
    }

    /// The relative error that b has from rounding.
    double round_off_of_data() const { return data_round_off; }

  private:
    double row_spread, volume, lowest_eigenvalue, lowest_rough_eigenvalue, data_round_off;
  };

  /// The errors, relative to the maximum of u, that belong to a relative tolerance.
  struct ErrorTolerances
  {
    explicit ErrorTolerances(double relative_tolerance);

    /// The relative tolerance whose limit is this error.
    static double tolerance_for(double error);

    double aim;    ///< Of a solve that the residual test ended too early.
    double enough; ///< With this estimate, the residual test ends a solve.
    double limit;  ///< Beyond it there is no success.
  };
} // namespace SchwarzMG::internal
