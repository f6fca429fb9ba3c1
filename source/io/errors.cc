#include "io/errors.h"

#include "discretization/cell_interpolation.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Weighted mean and spread of samples. Merging them part by part avoids cancellation.
    struct Moments
    {
      long double weight = 0, mean = 0, squares = 0;

      void merge(const Moments &part)
      {
        if (part.weight == 0)
          return;
        const long double step = part.mean - mean;
        const long double share = part.weight / (weight + part.weight);
        squares += part.squares + step * step * weight * share;
        mean += step * share;
        weight += part.weight;
      }
    };

    Moments moments_of(const std::vector<double> &samples, const Coordinates &weights)
    {
      const Index3 shape = shape_of(weights);
      const auto sum = [&](const auto &term)
      {
        long double total = 0;
        const double *sample = samples.data();
        for_each_index(
          shape, [&](const Index3 &q)
          { total += weights[0][q[0]] * weights[1][q[1]] * weights[2][q[2]] * term(*sample++); });
        return total;
      };
      Moments result;
      result.weight = sum([](double) { return 1.L; });
      result.mean = sum([](const long double e) { return e; }) / result.weight;
      result.squares = sum([&](const double e) { return (e - result.mean) * (e - result.mean); });
      return result;
    }
  } // namespace

  Rule error_rule(const Element &element)
  {
    return quadrature_rule(Basis::gauss, static_cast<int>(element.degree) + 2);
  }

  ErrorNorms compute_errors(const NodalField &field, const Sampler &exact,
                            const bool up_to_constant)
  {
    const Communicator &communicator = field.communicator;
    const Rule rule = error_rule(field.reference.element);
    CellInterpolation interpolate(field.grid.dim,
                                  lagrange(field.reference.rule.points, rule.points));
    Moments own;
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;
    communicator.collectively(
      [&]
      {
        std::vector<double> error;
        for_each_index(field.layout.n_cells,
                       [&](const Index3 &cell)
                       {
                         field.sample(exact, cell, rule.points, error);
                         const std::vector<double> &u = interpolate(field.cell_values(cell));
                         for (Index q = 0; q < length(u); ++q)
                         {
                           error[q] = u[q] - error[q];
                           lowest = std::min(lowest, error[q]);
                           highest = std::max(highest, error[q]);
                         }
                         Coordinates weights;
                         for (int d = 0; d < 3; ++d)
                           weights[d] =
                             field.grid.weights(d, field.cell_range(d, cell), rule.weights);
                         own.merge(moments_of(error, weights));
                       });
      });

    const std::vector<double> parts =
      communicator.gather({static_cast<double>(own.weight), static_cast<double>(own.mean),
                           static_cast<double>(std::sqrt(own.squares))});
    Moments all;
    for (Index i = 0; i < length(parts); i += 3)
      all.merge({parts[i], parts[i + 1], std::pow<long double>(parts[i + 2], 2)});

    const double offset = up_to_constant ? static_cast<double>(all.mean) : 0.;
    const long double squares =
      all.squares + (up_to_constant ? 0 : all.weight * all.mean * all.mean);
    return {static_cast<double>(std::sqrt(squares)),
            communicator.max(std::max(highest - offset, offset - lowest)), offset};
  }
} // namespace SchwarzMG::internal
