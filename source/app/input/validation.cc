#include "app/input/validation.h"

#include "discretization/right_hand_side.h"
#include "io/errors.h"
#include "io/vtu_output.h"
#include "solvers/plan.h"

#include <cmath>
#include <numeric>

namespace SchwarzMG::app
{
  using namespace internal;

  namespace
  {
    /// This rank's share of ∫ f + ∮ g by some quadrature.
    double integrate_loads(const Grid &grid, const Partition &partition, const Terms &terms,
                           const Rule &rule)
    {
      const Coordinates points = own_points(grid, partition, rule.points);
      Coordinates weights;
      for (int d = 0; d < 3; ++d)
        weights[d] = grid.weights(d, partition.cells(d), rule.weights);

      double total = 0;
      const auto add = [&](const Term &term, const Coordinates &at, const Coordinates &w)
      {
        term.sampler(grid.dim).for_each_row(
          at, length(rule.points),
          [&](const double *row, const Index j, const Index k)
          { total += w[1][j] * w[2][k] * std::inner_product(w[0].begin(), w[0].end(), row, 0.); });
      };
      add(terms.source, points, weights);
      for (int wall = 0; wall < 6; ++wall)
        if (touches_wall(grid, partition, wall))
        {
          Coordinates wall_weights = weights;
          wall_weights[wall / 2] = {1.};
          add(terms.wall_values[wall], points_on_wall(grid, points, wall), wall_weights);
        }
      return total;
    }
  } // namespace

  void validate_case(const Input &input, const Case &which, const Communicator &communicator)
  {
    double least = HUGE_VAL;
    double largest = 0;
    Grid grid;
    communicator.collectively(
      [&]
      {
        grid = input.grid(which);
        const Partition partition(grid, communicator);
        const Terms terms = input.problem.terms(grid, which.element);
        const Rule nodes = ReferenceCell(which.element).rule;
        if (terms.diffusivity.function)
        {
          const Coordinates points = points_inside_cells(grid, partition, nodes);
          terms.diffusivity.sampler(grid.dim, Admissible::positive)
            .for_each_row(points, length(nodes.points),
                          [&](const double *row, Index, Index)
                          {
                            const auto [low, high] =
                              std::minmax_element(row, row + points[0].size());
                            least = std::min(least, *low);
                            largest = std::max(largest, *high);
                          });
        }
        integrate_loads(grid, partition, terms, nodes);

        const auto check_exact = [&](const std::vector<double> &xi)
        {
          terms.exact->sampler(grid.dim).for_each_row(own_points(grid, partition, xi), length(xi),
                                                      [](const double *, Index, Index) {});
        };
        if (terms.exact)
          check_exact(error_rule(which.element).points);
        if (terms.exact && input.write_vtu)
          check_exact(plot_points(which.element));
      });

    least = communicator.min(least);
    largest = communicator.max(largest);
    const Plan plan(
      {grid, input.problem.walls, which.element, communicator.size(), contrast_of(least, largest)},
      input.solver.settings);
  }

  bool source_is_unbalanced(const Input &input, const Case &which, const Terms &terms,
                            const double shift, const double magnitude,
                            const Communicator &communicator)
  {
    // The interpolation of a file is a discretization error too, of a size that is not known.
    const Grid grid = input.grid(which);
    const double on_nodes = shift * grid.volume();
    if (std::abs(on_nodes) <= (input.problem.has_source_file() ? 1e-3 : 1e-10) * magnitude)
      return false;

    double finer = 0;
    try
    {
      const Rule rule = quadrature_rule(Basis::gauss, static_cast<int>(which.element.degree) + 4);
      communicator.collectively(
        [&] { finer = integrate_loads(grid, Partition(grid, communicator), terms, rule); });
    }
    catch (const InvalidInput &)
    {
      return true; // The source is not even finite between the nodes.
    }
    finer = communicator.sum(finer);
    return std::abs(finer) > 3 * std::abs(finer - on_nodes);
  }
} // namespace SchwarzMG::app
