#include "open/line_points.h"

#include "kernels/simd/width.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace SchwarzMG::internal
{
  CellLine::CellLine(const EndlessAxis &axis, const ReferenceCell &reference, const Range own_cells)
    : axis(axis), n(reference.n), own(own_cells), moments(n)
  {
    const Rule &gauss = gauss_rule(n);
    for (Index cell = 0; cell + 1 < length(axis.edges); ++cell)
      for (const double xi : gauss.points)
        its_targets.push_back(axis.edges[cell] +
                              (axis.edges[cell + 1] - axis.edges[cell]) * (1 + xi) / 2);

    // On Gauss points the mass matrix is diagonal, also with the weight.
    const Matrix from_gauss = lagrange(gauss.points, reference.rule.points);
    for (Index cell = own.begin; cell < own.end; ++cell)
    {
      Matrix &matrix = to_nodes.emplace_back(n, n);
      for (Index q = 0; q < n; ++q)
        for (Index k = 0; k < n; ++k)
        {
          const double at_point =
            static_cast<double>(2 * k + 1) * std::legendre(k, gauss.points[q]) /
            ((axis.edges[cell + 1] - axis.edges[cell]) * axis.weight(its_targets[cell * n + q]));
          for (Index j = 0; j < n; ++j)
            matrix(j, k) += from_gauss(j, q) * at_point;
        }
    }
  }

  void CellLine::integrate(const LineFunction &function, const Smoothness &smoothness,
                           const Index cell) const
  {
    const double left = axis.edges[cell], right = axis.edges[cell + 1],
                 end = std::min(right, function.support.upper);
    std::fill(moments.begin(), moments.end(), 0.);
    for (double lower = std::max(left, function.support.lower), upper = 0; lower < end;
         lower = upper)
    {
      upper = std::min(smoothness.panel_end(lower), end);
      const Rule &rule = gauss_rule((smoothness.n_points({lower, upper}) + n) / 2 + 1);
      const Index count = length(rule.points);
      for (std::vector<double> *list : {&points, &values, &previous, &current})
        list->resize(count);
      for (Index p = 0; p < count; ++p)
        points[p] = lower + (upper - lower) * (1 + rule.points[p]) / 2;
      function.evaluate(points.data(), count, values.data());

      // Bonnet's recurrence, on the polynomials times the terms of the rule.
      for (Index p = 0; p < count; ++p)
      {
        current[p] = values[p] * rule.weights[p] * (upper - lower) / 2 * axis.weight(points[p]);
        points[p] = 2 * (points[p] - left) / (right - left) - 1;
      }
      for (Index k = 0; k < n; ++k)
      {
        moments[k] += std::accumulate(current.begin(), current.end(), 0.);
        const double share = static_cast<double>(k) / static_cast<double>(k + 1);
        for (Index p = 0; p < count; ++p)
          previous[p] = (1 + share) * points[p] * current[p] - share * previous[p];
        std::swap(previous, current);
      }
    }
  }

  void CellLine::add(const LineFunction &function, const Smoothness &smoothness,
                     BandMatrix::Row &row) const
  {
    const Index first =
      std::upper_bound(axis.edges.begin() + 1, axis.edges.end(), function.support.lower) -
      axis.edges.begin() - 1;
    for (Index cell = std::max(first, own.begin);
         cell < own.end && axis.edges[cell] < function.support.upper; ++cell)
    {
      integrate(function, smoothness, cell);
      const double *matrix = to_nodes[cell - own.begin].entries().data();
      for (Index j = 0; j < n; ++j)
        row.emplace_back(first_node + cell * n + j,
                         std::inner_product(moments.begin(), moments.end(), matrix + j * n, 0.));
    }

    const Index n_cells = length(axis.edges) - 1;
    for (int side = 0; side < 2; ++side)
      if (const double wall = axis.end(side);
          axis.is_open_wall(side) && own.contains(side * (n_cells - 1)) &&
          function.support.lower <= wall && wall <= function.support.upper)
      {
        const Index first_layer = layers(side, n_cells * n).begin;
        function.evaluate(&wall, 1, &row.emplace_back(first_layer + 1 - side, 0).second);
        row.emplace_back(first_layer + side, (2 * side - 1) * function.slope(wall));
      }
  }

  void PanelLine::add(const LineFunction &function, const Smoothness & /*smoothness*/,
                      BandMatrix::Row &row) const
  {
    const auto begin =
      std::lower_bound(its_targets.begin(), its_targets.end(), function.support.lower);
    const Index first = begin - its_targets.begin();
    std::vector<double> values(std::upper_bound(begin, its_targets.end(), function.support.upper) -
                               begin);
    function.evaluate(its_targets.data() + first, length(values), values.data());
    for (Index p = 0; p < length(values); ++p)
      row.emplace_back(first + p, values[p]);
  }

  BandMatrix PanelLine::from_sources(const LinePoints &finer, const Smoothness &smoothness) const
  {
    // The rule need not be exact for each polynomial, only for the kernels that they sum to.
    std::vector<double> basis(its_targets.size());
    return {length(its_targets), [&](const Index point, BandMatrix::Row &row)
            {
              const Index panel = panels.find(its_targets[point]),
                          number = point - panels.numbers(panel).begin;
              const auto evaluate = [&](const double *points, const Index count, double *values)
              {
                for (Index p = 0; p < count; ++p)
                {
                  panels.tabulate(panel, points[p], basis.data());
                  values[p] = basis[number];
                }
              };

              // A source on the border of two panels belongs to the lower.
              Interval support = panels.interval(panel);
              support.lower = panel > 0 ? std::nextafter(support.lower, HUGE_VAL) : support.lower;
              finer.add({support, evaluate,
                         [&](const double s) { return panels.slopes(panel, s)[number]; }},
                        smoothness, row);
            }};
  }

  BandMatrix PanelLine::to_targets(const LinePoints &finer) const
  {
    std::vector<double> basis(its_targets.size());
    return {length(finer.targets()), [&](const Index target, BandMatrix::Row &row)
            {
              const Index panel = panels.find(finer.targets()[target]);
              panels.tabulate(panel, finer.targets()[target], basis.data());
              for (Index i = 0; i < panels.numbers(panel).size(); ++i)
                row.emplace_back(panels.numbers(panel).begin + i, basis[i]);
            }};
  }
} // namespace SchwarzMG::internal
