#include "support/array_cases.h"

#include <numeric>

namespace SchwarzMG::tests
{
  ArrayProblem array_problem(const TestCase &test_case)
  {
    ArrayProblem problem;
    problem.edges.assign(test_case.grid.edges.begin(),
                         test_case.grid.edges.begin() + test_case.grid.dim);
    problem.walls = test_case.walls;
    problem.reaction = test_case.reaction;
    problem.penalty_factor = test_case.penalty_factor;
    return problem;
  }

  ArrayProblem uniform_box(const int dim, const int n_cells, const std::array<double, 3> &size)
  {
    ArrayProblem problem;
    problem.edges.resize(dim);
    for (int d = 0; d < dim; ++d)
      for (int i = 0; i <= n_cells; ++i)
        problem.edges[d].push_back(size[d] * i / n_cells);
    return problem;
  }

  CellValues::CellValues(const ArrayProblem &problem,
                         const std::function<double(const Index3 &cell)> &value)
  {
    for (Index d = 0; d < length(problem.edges); ++d)
      shape[d] = length(problem.edges[d]) - 1;
    for_each_index(shape, [&](const Index3 &cell) { values.push_back(value(cell)); });
  }

  CellValues patterned(const ArrayProblem &problem, const Pattern pattern, const double contrast,
                       Random &random)
  {
    const auto exponent = [&](const Index3 &cell) -> double
    {
      if (pattern == Pattern::random)
        return random.real(0, 1);
      if (pattern == Pattern::binary)
        return random.integer(0, 1);
      if (pattern == Pattern::checkerboard)
        return static_cast<double>((cell[0] + cell[1] + cell[2]) % 2);
      for (Index d = 0; d < length(problem.edges); ++d)
        if (const Index n = length(problem.edges[d]) - 1;
            5 * std::abs(2 * cell[d] - n + 1) >= 2 * n)
          return 0;
      return 1;
    };
    return {problem, [&](const Index3 &cell) { return std::pow(contrast, exponent(cell)); }};
  }

  CellValues grainy_image(const ArrayProblem &problem, Random &random)
  {
    CellValues image(problem, [&](const Index3 &) { return random.real(); });
    for (int pass = 0; pass < 2; ++pass)
      for (int d = 0; d < length(problem.edges); ++d)
      {
        const auto shifted = [&](const Index3 &cell, const Index by)
        {
          return image.values[flatten(
            with(cell, d, (cell[d] + image.shape[d] + by) % image.shape[d]), image.shape)];
        };
        image = CellValues(problem, [&](const Index3 &cell)
                           { return shifted(cell, -1) + shifted(cell, 0) + shifted(cell, 1); });
      }
    std::vector<Index> order(image.values.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](const Index a, const Index b) { return image.values[a] < image.values[b]; });
    for (Index rank = 0; rank < length(order); ++rank)
      image.values[order[rank]] = static_cast<double>(rank) / static_cast<double>(order.size());
    return image;
  }

  std::vector<double> solve(ArraySolver &solver, const ArrayLoads &loads)
  {
    std::vector<double> u(solver.size()), b(solver.size());
    solver.assemble_right_hand_side(solver.view(b), loads);
    solver.solve(solver.view(u), solver.view(b));
    return u;
  }

  unsigned int count_cycles(const ArrayProblem &problem, const Element &element,
                            MPI_Comm communicator)
  {
    ArraySolver solver(problem, element, communicator);
    solve(solver, {1});
    return solver.last_report().n_iterations();
  }
} // namespace SchwarzMG::tests
