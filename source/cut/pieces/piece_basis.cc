#include "cut/pieces/piece_basis.h"

#include "cut/pieces/components.h"
#include "kernels/dense/lapack.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Sizes of a mode's Legendre coefficients, by which round-off is multiplied.
    struct BasisThresholds
    {
      /// Up to it one Cholesky factorization leaves the modes orthogonal to eight digits.
      static constexpr double one_pass = 1e4;

      /// Beyond it a mode's noise would cost u more than the mode gains. A ball at degree 10 has
      /// the same twelve digits with 10⁷ as with 10¹⁰.
      static constexpr double largest = 1e8;

      /// It keeps a factorization from breaking down, and so a pass gains six digits.
      static constexpr double shift = 1e-12;
      static constexpr int most_passes = 4;

      /// The points per mode among which the nodes are chosen, by their number and by their weight.
      static constexpr Index candidates = 2;
    };

    /// The first column whose entries are larger than `limit`, or the number of columns.
    Index first_beyond(const Block &upper, const Index n_columns, const double limit)
    {
      for (Index j = 0; j < n_columns; ++j)
      {
        double square = 0;
        for (Index i = 0; i <= j; ++i)
          square += upper[i][j] * upper[i][j];
        if (!(square > 0 && square <= limit * limit))
          return j;
      }
      return n_columns;
    }

    std::vector<Position> node_candidates(const PointRule &rule, const double volume,
                                          const Index count)
    {
      std::vector<Position> result;
      for (const Index p : scattered({0, rule.size()}, count))
        result.push_back(rule.points[p]);
      double before = 0;
      for (Index p = 0; p < rule.size() && count < rule.size(); before += rule.weights[p++])
        if (std::floor(count * (before + rule.weights[p]) / volume) >
            std::floor(count * before / volume))
          result.push_back(rule.points[p]);
      return result;
    }
  } // namespace

  PieceBasis::PieceBasis(const PointRule &rule, const double plain_volume, const int dim,
                         const int degree)
    : box(LegendreBox::around(rule, dim, degree)),
      its_volume(std::accumulate(rule.weights.begin(), rule.weights.end(), 0.)),
      its_plain_volume(plain_volume), active(size())
  {
    for (Index p = 0; p < rule.size(); ++p)
      its_centroid = moved(its_centroid, rule.weights[p] / its_volume, rule.points[p]);
    its_slopes = box.frame;
    for (int d = 0; d < dim; ++d)
    {
      double variance = 0;
      for (Index p = 0; p < rule.size(); ++p)
        variance += rule.weights[p] / its_volume *
                    std::pow(dot(box.frame[d], moved(rule.points[p], -1, its_centroid)), 2);
      its_slopes[d] = moved({}, variance > 0 ? 1 / std::sqrt(3 * variance) : 1, box.frame[d]);
    }
    orthonormalize(rule);
    choose_nodes(rule);
  }

  Block PieceBasis::mean_products(const PointRule &rule) const
  {
    Block products(active, active), table;
    for_each_stretch(rule.size(),
                     [&](const Index first, const Index count)
                     {
                       tabulate(&rule.points[first], nullptr, count, table);
                       add_squares(products, table,
                                   [&](const Index p)
                                   { return rule.weights[first + p] / its_volume; });
                     });
    products.mirror();
    return products.leading(active, active);
  }

  void PieceBasis::orthonormalize(const PointRule &rule)
  {
    // A QR factorization by repeated Cholesky factors, which needs only products of tables.
    using Limits = BasisThresholds;
    bool is_done = false;
    for (int pass = 0; pass < Limits::most_passes && !is_done; ++pass)
    {
      const Block products = mean_products(rule);
      Block factor = inverse_factor(products, 0);
      is_done = first_beyond(factor, active, Limits::one_pass) == active;
      if (!is_done)
        factor = inverse_factor(products, Limits::shift);
      if (!change.is_empty())
        factor = change.leading(active, active) * factor;
      active = first_beyond(factor, active, Limits::largest);
      change.reinit(size(), size());
      for (Index i = 0; i < active; ++i)
        std::copy(factor[i] + i, factor[i] + active, change[i] + i);
    }
    change[0][0] = 1;
  }

  void PieceBasis::choose_nodes(const PointRule &rule)
  {
    // Approximate Fekete points: each is the candidate whose row of the table is farthest from the
    // span of those before it.
    const std::vector<Position> candidates =
      node_candidates(rule, its_volume, BasisThresholds::candidates * size());
    Block table;
    tabulate(candidates.data(), nullptr, length(candidates), table);
    const Block columns = table.transposed();
    std::vector<double> distances(columns.stride()), along(columns.stride()),
      shares(table.stride());
    for (Index p = 0; p < length(candidates); ++p)
      distances[p] = std::inner_product(table[p], table[p] + active, table[p], 0.);

    Block directions(active, size());
    at_nodes.reinit(size(), size());
    for (Index node = 0; node < active; ++node)
    {
      const Index best =
        std::max_element(distances.begin(), distances.begin() + length(candidates)) -
        distances.begin();
      its_nodes.push_back(candidates[best]);
      std::copy_n(table[best], size(), at_nodes[node]);

      std::vector<double> rest(table[best], table[best] + table.stride());
      std::fill(shares.begin(), shares.end(), 0.);
      directions.vmult_add(shares.data(), rest.data());
      std::transform(shares.begin(), shares.end(), shares.begin(), std::negate<>());
      directions.Tvmult_add(rest.data(), shares.data());
      const double scale =
        1 / std::sqrt(std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.));
      std::transform(rest.begin(), rest.end(), directions[node],
                     [scale](const double x) { return scale * x; });

      std::fill(along.begin(), along.end(), 0.);
      columns.Tvmult_add(along.data(), directions[node]);
      for (Index p = 0; p < length(along); ++p)
        distances[p] -= along[p] * along[p];
    }

    const Block square = inverse(at_nodes.leading(active, active));
    from_nodes.reinit(size(), size());
    for (Index i = 0; i < active; ++i)
      std::copy_n(square[i], active, from_nodes[i]);
    for (Index node = active; node < size(); ++node)
      std::copy_n(at_nodes[0], size(), at_nodes[node]);
    its_nodes.resize(size(), Position(its_nodes[0]));
  }

  void PieceBasis::tabulate(const Position *points, const Position *directions, const Index count,
                            Block &table) const
  {
    thread_local Block plain; // To allocate it would cost as much as to fill it.
    box.tabulate(points, directions, count, plain);
    if (change.is_empty())
      table = plain.transposed();
    else
    {
      table.reinit(count, size());
      add_transposed_product(table, plain, change, Skip::below_diagonal_of_b);
    }
  }

  Block PieceBasis::derivative(const int d) const
  {
    Block result = box.derivative(change, d);
    solve_triangular(change, active, result);
    return result;
  }

  std::vector<double> PieceBasis::times(const Block &matrix, const double *x)
  {
    std::vector<double> in(matrix.stride()), out(matrix.n_rows());
    std::copy_n(x, matrix.n_columns(), in.begin());
    matrix.vmult_add(out.data(), in.data());
    return out;
  }

  std::vector<double> PieceBasis::load_to_nodes(const double *load) const
  {
    std::vector<double> result(Block::padded(size()));
    from_nodes.Tvmult_add(result.data(), load);
    result.resize(size());
    return result;
  }

  std::vector<double> PieceBasis::load_to_modes(const double *load) const
  {
    std::vector<double> result(Block::padded(size()));
    at_nodes.Tvmult_add(result.data(), load);
    result.resize(size());
    return result;
  }

  std::vector<double> PieceBasis::evaluate(const double *modes, const std::vector<Position> &points,
                                           const Position *directions) const
  {
    const std::vector<double> coefficients = to_legendre(modes);
    std::vector<double> values(Block::padded(length(points)));
    Block table;
    for_each_stretch(length(points),
                     [&](const Index first, const Index count)
                     {
                       box.tabulate(&points[first],
                                    directions == nullptr ? nullptr : directions + first, count,
                                    table);
                       table.Tvmult_add(&values[first], coefficients.data());
                     });
    values.resize(points.size());
    return values;
  }
} // namespace SchwarzMG::internal
