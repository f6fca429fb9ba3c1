#pragma once

#include <deal.II/lac/vector.h>

#include <map>
#include <vector>

namespace SchwarzMG::tests
{
  /// The system by deal.II's FEValues and face integrals, straight from the weak form.
  struct AssembledSystem
  {
    std::vector<std::map<unsigned int, double>> rows;
    dealii::Vector<double> right_hand_side;
    dealii::Vector<double> mass;

    /// A times a constant 1, free of the round-off of the terms that cancel.
    dealii::Vector<double> row_sums;

    dealii::Vector<double> multiply(const dealii::Vector<double> &u) const;

    /// By UMFPACK and iterative refinement. It is 0 in solids. In a singular region f is shifted,
    /// and u has integral zero.
    dealii::Vector<double> solve() const;

    /// The inverse of the rows and columns `dofs`, times `load`, by a dense factorization.
    std::vector<double> solve_block(const std::vector<unsigned int> &dofs,
                                    const std::vector<double> &load) const;
  };
} // namespace SchwarzMG::tests
