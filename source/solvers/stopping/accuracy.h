#pragma once

#include "solvers/iteration/iteration.h"

namespace SchwarzMG::internal
{
  /**
   * Estimates the error of an iteration from the size of its latest corrections. They are in the
   * units of u, so no scaling of the rows can fool it.
   */
  class Progress
  {
  public:
    /// `first_ratio` is the least contraction that is believed of a single step.
    Progress(const Communicator &communicator, const double first_norm, const double first_ratio)
      : communicator(communicator), first_ratio(first_ratio), latest{first_norm, 0, 0}
    {
    }

    void record(const Step &step);

    struct Estimate
    {
      double error; ///< In the maximum norm. Infinite before the first step.
      double size;  ///< Of u.
    };

    /// Collective.
    Estimate estimate() const;

  private:
    const Communicator &communicator;
    double first_ratio;
    Index n_steps = 0;
    Step previous = {}, latest;
  };

  /// Bounds that hold whatever the method does. They come from the scales of an Equation alone.
  class ErrorBounds
  {
  public:
    explicit ErrorBounds(System &system);

    /// By what factor the scales of the matrix rows differ, from cell widths, ν and α.
    double spread() const { return row_spread; }

    /// The largest |r| / M over the nodes. Collective.
    double density(const Field<double> &r) const;

    /// The largest error that a residual of this density can hide.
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
    System &system;
    double row_spread, volume, lowest_eigenvalue, lowest_rough_eigenvalue, data_round_off;
  };

  /// The errors, relative to the maximum of u, that belong to a relative tolerance.
  struct ErrorTolerances
  {
    explicit ErrorTolerances(double relative_tolerance);

    /// The relative tolerance whose limit is this error.
    static double tolerance_for(const double error) { return std::pow(error, 1 / 0.6); }

    double aim;    ///< Of a solve that the residual test ended too early.
    double enough; ///< With this estimate, the residual test ends a solve.
    double limit;  ///< Beyond it there is no success.
  };
} // namespace SchwarzMG::internal
