#pragma once

#include "discretization/operator/diagonal.h"
#include "discretization/operator/floating_modes.h"
#include "solvers/planning/plan.h"
#include "solvers/problem/medium.h"

namespace SchwarzMG::internal
{
  /// The operator of the finest level for one set of coefficients, in units that suit them.
  class Equation
  {
  public:
    Equation(const Discretization &discretization, Medium medium);
    Equation(const Equation &) = delete;
    Equation &operator=(const Equation &) = delete;

    const Discretization &discretization;

    const Medium &medium() const { return sampled; }
    const Units &units() const { return domain.units; }
    const Space &space() const { return finest; }
    LaplaceOperator<double> &matrix() { return laplace; }
    const LaplaceOperator<double> &matrix() const { return laplace; }
    const Diagonal &diagonal() const { return its_diagonal; }
    const FloatingModes &floating() const { return *modes; }

    /// What a Plan is made from. Its grid is in the solver's units.
    const Situation &situation() const { return facts; }

    double least_nu() const;
    double largest_nu() const;

    /// The extent of the box in the solver's units: in one direction, and the largest.
    double extent(int d) const { return domain.grid.extent(d) / units().length[d]; }
    double longest_extent() const;

    /// Replaces one constant λ by another, given in the user's units.
    void set_reaction(double reaction);

  private:
    Medium sampled;
    const Domain domain;
    const Space finest;
    const std::unique_ptr<const Coefficients<double>> coefficients; ///< Null if all are constant.
    LaplaceOperator<double> laplace;
    const Diagonal its_diagonal;
    std::unique_ptr<const FloatingModes> modes;
    Situation facts;
  };
} // namespace SchwarzMG::internal
