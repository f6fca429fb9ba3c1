#include "cut/pieces/piece_basis.h"

#include "cut/pieces/components.h"
#include "cut/pieces/moments.h"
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
      std::vector<double> squares(n_columns);
      for (Index i = 0; i < n_columns; ++i)
        std::transform(upper[i] + i, upper[i] + n_columns, &squares[i], &squares[i],
                       [](const double entry, const double sum) { return sum + entry * entry; });
      return std::find_if(squares.begin(), squares.end(),
                          [limit](const double square)
                          { return !(square > 0 && square <= limit * limit); }) -
             squares.begin();
    }

    /// The mean step from the first point to the others, with `weight(number, step)`. That keeps
    /// the digits of a speck.
    template <typename Weight>
    Position mean_step(const std::vector<Position> &points, const Weight &weight)
    {
      Position sum = {};
      double total = 0;
      for (Index p = 0; p < length(points); ++p)
      {
        const Position step = moved(points[p], -1, points[0]);
        const double own = weight(p, step);
        sum = moved(sum, own, step);
        total += own;
      }
      return moved({}, 1 / total, sum);
    }

    std::vector<Position> node_candidates(const PointRule &rule, const double volume,
                                          const Index count)
    {
      std::vector<Position> result;
      result.reserve(2 * count);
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

  PieceBasis::PieceBasis(const PointRule &rule, const RuleKind kind, const Position &centroid,
                         const int dim, const int degree)
    : box(LegendreBox::around(rule, centroid, dim, degree)), its_centroid(centroid),
      its_slopes(box.frame), active(size())
  {
    const PieceMoments moments(rule, kind, box, centroid);
    its_volume = its_plain_volume = moments.volume();
    for (int d = 0; d < dim; ++d)
      if (const double variance = moments.mean(with({}, d, 2)); variance > 0)
        its_slopes[d] = moved({}, 1 / std::sqrt(3 * variance), box.frame[d]);
    if (const Block modes = moments.orthonormal_modes(BasisThresholds::one_pass);
        !modes.is_empty() && first_beyond(modes, active, BasisThresholds::largest) == active)
      set_change(modes);
  }

  PieceBasis::PieceBasis(const PointRule &rule, const double plain_volume, const int dim,
                         const int degree)
    : PieceBasis(rule, RuleKind::volume,
                 moved(rule.points[0], 1,
                       mean_step(rule.points,
                                 [&](const Index p, const Position &) { return rule.weights[p]; })),
                 dim, degree)
  {
    its_plain_volume = plain_volume;
    if (triangle.empty())
      orthonormalize(rule);
    its_nodes->points = node_candidates(rule, its_volume, BasisThresholds::candidates * size());
  }

  std::optional<PieceBasis> PieceBasis::of(Outline &outline, const int degree)
  {
    // The cones from one point to the boundary have their centroids at 3/4 of the way.
    const std::vector<Position> &areas = outline.boundary.areas;
    PointRule rule = {std::move(outline.boundary.points), std::vector<double>(areas.size())};
    const Position centroid = moved(rule.points[0], 0.75,
                                    mean_step(rule.points, [&](const Index p, const Position &step)
                                              { return dot(step, areas[p]); }));
    for (Index p = 0; p < rule.size(); ++p)
      rule.weights[p] = dot(moved(rule.points[p], -1, centroid), areas[p]);
    PieceBasis basis(rule, RuleKind::boundary, centroid, 3, degree);
    if (basis.triangle.empty() || !(basis.volume() > 0))
      return std::nullopt;
    basis.its_nodes->points = std::move(outline.inner_points);
    return basis;
  }

  void PieceBasis::set_change(const Block &upper)
  {
    const Index n = size();
    triangle.assign(n * (n + 1) / 2, 0.);
    for (Index i = 0, first = 0; i < active; first += n - i++)
      std::copy(upper[i] + i, upper[i] + active, &triangle[first]);
    triangle[0] = 1;
  }

  const Block &PieceBasis::change() const
  {
    thread_local Block upper;
    const Index n = size();
    if (upper.n_rows() != n)
      upper.reinit(n, n);
    for (Index i = 0, first = 0; i < n; first += n - i++)
      std::copy_n(&triangle[first], n - i, upper[i] + i);
    return upper;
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
      if (!triangle.empty())
        factor = change().leading(active, active) * factor;
      active = first_beyond(factor, active, Limits::largest);
      set_change(factor);
    }
  }

  const std::vector<Position> &PieceBasis::nodes() const
  {
    std::call_once(its_nodes->are_chosen, [this] { choose_nodes(); });
    return its_nodes->points;
  }

  void PieceBasis::choose_nodes() const
  {
    // Approximate Fekete points: each is the candidate whose row of the table is farthest from the
    // span of those before it.
    const std::vector<Position> &candidates = its_nodes->points;
    std::vector<Position> chosen;
    chosen.reserve(size());
    Block table;
    tabulate(candidates.data(), nullptr, length(candidates), table);
    const Block columns = table.transposed();
    std::vector<double> distances(columns.stride()), along(columns.stride()),
      shares(table.stride()), rest(table.stride());
    for (Index p = 0; p < length(candidates); ++p)
      distances[p] = std::inner_product(table[p], table[p] + active, table[p], 0.);

    Block directions(active, size());
    for (Index node = 0; node < active; ++node)
    {
      const Index best =
        std::max_element(distances.begin(), distances.begin() + length(candidates)) -
        distances.begin();
      chosen.push_back(candidates[best]);

      std::copy_n(table[best], table.stride(), rest.begin());
      directions.reshape(node, size());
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

    chosen.resize(size(), Position(chosen[0]));
    its_nodes->points = std::move(chosen);
  }

  const Block &PieceBasis::from_nodes() const
  {
    std::call_once(its_nodes->is_inverted,
                   [this]
                   {
                     Block table;
                     tabulate(nodes().data(), nullptr, active, table);
                     const Block square = inverse(table.leading(active, active));
                     its_nodes->to_modes.reinit(size(), size());
                     for (Index i = 0; i < active; ++i)
                       std::copy_n(square[i], active, its_nodes->to_modes[i]);
                   });
    return its_nodes->to_modes;
  }

  void PieceBasis::tabulate(const Position *points, const Position *directions, const Index count,
                            Block &table) const
  {
    thread_local Block plain; // To allocate it would cost as much as to fill it.
    box.tabulate(points, directions, count, plain);
    if (triangle.empty())
      table = plain.transposed();
    else
    {
      table.reinit(count, size());
      add_transposed_product(table, plain, change(), Skip::below_diagonal_of_b);
    }
  }

  Block PieceBasis::project(const std::vector<Position> &points, const Block &weights,
                            const std::optional<int> d) const
  {
    thread_local Block plain, sums;
    const Index n = size(), width = weights.n_columns(), second = Block::padded(width);
    sums.reinit(n, d ? second + width : width);
    for_each_stretch(length(points),
                     [&](const Index first, const Index count)
                     {
                       box.tabulate(&points[first], nullptr, count, plain);
                       add_product({plain[0], plain.stride(), 1, weights[first], weights.stride(),
                                    sums[0], sums.stride(), n, count, width, Skip::nothing});
                     });
    if (d)
      vectorized(
        [&, entries = sums[0], stride = sums.stride()]
        {
          box.for_each_derivative_term(
            *d, [&](const Index i, const Index j, const double factor)
            { add_padded(entries + i * stride + second, factor, entries + j * stride, width); });
        });
    Block result(n, sums.n_columns());
    add_transposed_product(result, change(), sums, Skip::above_diagonal_of_a);
    return result;
  }

  Block PieceBasis::derivative(const int d) const
  {
    const Block &upper = change();
    Block result(n_piece_modes(box.dim, box.degree - 1), size());
    vectorized(
      [&, n = size()]
      {
        box.for_each_derivative_term(d, [&](const Index i, const Index j, const double factor)
                                     { add_padded(result[j], factor, upper[i], n); });
      });
    solve_triangular(upper, std::min(active, result.n_rows()), result);
    return result;
  }

  std::vector<double> PieceBasis::to_legendre(const double *modes) const
  {
    const Index n = size();
    std::vector<double> result(n);
    vectorized(
      [&]
      {
        const double *row = triangle.data();
        for (Index i = 0; i < n; row += n - ++i)
        {
          double sum = 0;
#pragma omp simd reduction(+ : sum)
          for (Index j = i; j < n; ++j)
            sum += row[j] * modes[j];
          result[i] = sum;
        }
      });
    return result;
  }

  std::vector<double> PieceBasis::to_modes(const double *values) const
  {
    // A constant needs no nodes, and leaves no round-off in the other modes.
    std::vector<double> changes(Block::padded(size())), modes(size());
    std::transform(values, values + size(), changes.begin(),
                   [level = values[0]](const double value) { return value - level; });
    if (std::any_of(changes.begin(), changes.end(), [](const double x) { return x != 0; }))
      from_nodes().vmult_add(modes.data(), changes.data());
    modes[0] += values[0];
    return modes;
  }

  std::vector<double> PieceBasis::load_to_nodes(const double *load) const
  {
    std::vector<double> result(Block::padded(size()));
    from_nodes().Tvmult_add(result.data(), load);
    result.resize(size());
    return result;
  }

  std::vector<double> PieceBasis::load_to_modes(const double *load) const
  {
    Block table;
    tabulate(nodes().data(), nullptr, size(), table);
    std::vector<double> result(Block::padded(size()));
    table.Tvmult_add(result.data(), load);
    result.resize(size());
    return result;
  }

  std::vector<double> PieceBasis::evaluate(const double *modes, const std::vector<Position> &points,
                                           const Position *directions) const
  {
    const std::vector<double> coefficients = to_legendre(modes);
    std::vector<double> values(Block::padded(length(points)));
    thread_local Block table;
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
