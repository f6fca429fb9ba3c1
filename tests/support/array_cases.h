#pragma once

#include "support/cases.h"

#include <schwarzmg/solvers/array_solver.h>

namespace SchwarzMG::tests
{
  ArrayProblem array_problem(const TestCase &test_case);

  /// Equal cells on a box from the origin, between Dirichlet walls. `dim` axes are used.
  ArrayProblem uniform_box(int dim, int n_cells, const std::array<double, 3> &size = {1, 1, 1});

  /// One value per cell of the whole box.
  struct CellValues
  {
    CellValues(const ArrayProblem &problem, const std::function<double(const Index3 &cell)> &value);

    InputArray view() const { return {values.data(), shape}; }

    Extents shape = {1, 1, 1};
    std::vector<double> values;
  };

  enum class Pattern
  {
    inclusion,
    random,
    checkerboard,
    binary
  };

  /// Values from 1 to the contrast.
  CellValues patterned(const ArrayProblem &problem, Pattern pattern, double contrast,
                       Random &random);

  /// White noise that is averaged over a few cells, with its values mapped evenly onto [0, 1).
  CellValues grainy_image(const ArrayProblem &problem, Random &random);

  /// Solves from a zero guess.
  std::vector<double> solve(ArraySolver &solver, const ArrayLoads &loads);

  /// The count for f = 1 and a zero guess.
  unsigned int count_cycles(const ArrayProblem &problem, const Element &element,
                            MPI_Comm communicator = MPI_COMM_SELF);
} // namespace SchwarzMG::tests
