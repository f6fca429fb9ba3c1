#include "postprocess/errors.h"

#include "discretization/sampling/piece_sampling.h"
#include "discretization/space/cell_interpolation.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Weighted mean and spread of the samples of a cell. Keeping them apart avoids cancellation.
    struct Moments
    {
      long double weight = 0, mean = 0, squares = 0;
      double lowest = 0, highest = 0;
    };

    Moments moments_of(const std::vector<double> &samples, const std::vector<double> &weights)
    {
      const auto sum = [&](const auto &term)
      {
        long double total = 0;
        for (Index q = 0; q < length(samples); ++q)
          total += weights[q] * term(samples[q]);
        return total;
      };

      Moments result;
      result.weight = sum([](double) { return 1.L; });
      result.mean = sum([](const long double e) { return e; }) / result.weight;
      result.squares = sum([&](const double e) { return (e - result.mean) * (e - result.mean); });
      const auto [lowest, highest] = std::minmax_element(samples.begin(), samples.end());
      result.lowest = *lowest;
      result.highest = *highest;
      return result;
    }

    void add_piece_moments(const NodalField &field, const Sampler &exact,
                           std::vector<Moments> &moments)
    {
      const std::vector<Index3> cells = field.pieces->own_cells();
      const Index first = length(moments);
      moments.resize(first + field.n_own_pieces());
      run_tasks(length(cells), exact.is_concurrent() ? cost_of_piece : 0,
                [&](const Index c)
                {
                  Index piece = field.pieces->find(cells[c])->first_piece;
                  for (PointRule &rule : field.pieces->volume_rules(cells[c]))
                  {
                    std::vector<double> error = sample_in_pieces(
                      *field.pieces, field.reference.rule.points, exact, {{piece, &rule.points}});
                    const std::vector<double> u = field.on_piece(field.values, piece, rule.points);
                    std::transform(u.begin(), u.end(), error.begin(), error.begin(),
                                   std::minus<>());
                    for (double &weight : rule.weights)
                      weight *= field.pieces->jacobian(cells[c]);
                    moments[first + piece++] = moments_of(error, rule.weights);
                  }
                });
    }
  } // namespace

  Rule error_rule(const Element &element)
  {
    return quadrature_rule(Basis::gauss, static_cast<int>(element.degree) + 2);
  }

  ErrorNorms compute_errors(const NodalField &field, const Sampler &exact,
                            const FreeConstants &constants)
  {
    const Communicator &communicator = field.communicator;
    const Rule rule = error_rule(field.reference.element);
    const std::vector<Index3> cells = field.open_cells();
    std::vector<Moments> moments(cells.size());
    const auto measure = [&](const Range part)
    {
      CellInterpolation interpolate(field.grid.dim,
                                    lagrange(field.reference.rule.points, rule.points));
      std::vector<double> error, products;
      Coordinates weights;
      for (Index c = part.begin; c < part.end; ++c)
      {
        const Index3 &cell = cells[c];
        field.sample(exact, cell, rule.points, error);
        const std::vector<double> &u = interpolate(field.cell_values(cell));
        std::transform(u.begin(), u.end(), error.begin(), error.begin(), std::minus<>());
        for (int d = 0; d < 3; ++d)
          weights[d] = field.grid.weights(d, field.cell_range(d, cell), rule);
        products.clear();
        for_each_index(shape_of(weights),
                       [&](const Index3 &q) {
                         products.push_back(weights[0][q[0]] * weights[1][q[1]] * weights[2][q[2]]);
                       });
        moments[c] = moments_of(error, products);
      }
    };
    communicator.collectively(
      [&]
      {
        in_parallel(length(cells),
                    exact.is_concurrent() ? 20 * product(field.layout.nodes_per_cell) : 0, measure);
        if (field.pieces != nullptr)
          add_piece_moments(field, exact, moments);
      });

    const auto set_of = [&](const Index c)
    {
      return c < length(cells) ? constants.set_of(field, cells[c])
                               : constants.of_piece[c - length(cells)];
    };
    std::vector<long double> own_sums(2 * constants.count);
    for (Index c = 0; c < length(moments); ++c)
      if (const Index set = set_of(c); set >= 0)
      {
        own_sums[2 * set] += moments[c].weight * moments[c].mean;
        own_sums[2 * set + 1] += moments[c].weight;
      }
    std::vector<double> sums(own_sums.begin(), own_sums.end());
    communicator.sum(sums.data(), length(sums));

    ErrorNorms norms{0, 0, std::vector<double>(product(field.layout.n_cells))};
    long double squares = 0;
    for (Index c = 0; c < length(moments); ++c)
    {
      const Index set = set_of(c);
      const double offset = set < 0 ? 0 : sums[2 * set] / sums[2 * set + 1];
      const Moments &cell = moments[c];
      if (c < length(cells))
        norms.offsets[flatten(cells[c], field.layout.n_cells)] = offset;
      else
        norms.piece_offsets.push_back(offset);
      norms.maximum = std::max({norms.maximum, cell.highest - offset, offset - cell.lowest});
      squares += cell.squares + cell.weight * (cell.mean - offset) * (cell.mean - offset);
    }
    norms.maximum = communicator.max(norms.maximum);
    for (const double part : communicator.gather({static_cast<double>(std::sqrt(squares))}))
      norms.l2 = std::hypot(norms.l2, part);
    return norms;
  }
} // namespace SchwarzMG::internal
