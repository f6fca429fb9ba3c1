#pragma once

#include "discretization/operator/laplace_operator.h"
#include "support/assembled_system.h"
#include "support/cases.h"

namespace SchwarzMG::tests
{
  /// ν at a point of a cell.
  using NuInCell = std::function<double(const Index3 &cell, const Position &x)>;

  /// One level with a variable ν on one rank, in the user's units.
  struct RoughLevel
  {
    RoughLevel(const TestCase &test_case, const NuInCell &nu);

    const Communicator self{MPI_COMM_SELF};
    const BrickMesh bricks;
    const Space space;
    const Coefficients<double> coefficients;
  };

  /// The same operator by deal.II, with its nodes in the order [z][y][x].
  AssembledSystem assemble_rough(const TestCase &test_case, const NuInCell &nu);
} // namespace SchwarzMG::tests
