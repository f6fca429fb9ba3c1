#include "discretization/sampling/sampler.h"

#include "base/text.h"

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    Sampler::Evaluate fill_with(const double constant)
    {
      return [constant](const Coordinates &points, double *values)
      { std::fill_n(values, product(shape_of(points)), constant); };
    }
  } // namespace

  Sampler::Sampler(const std::shared_ptr<const GridFunction> &function, const int dim,
                   const Admissible admissible)
    : Sampler([function](const Coordinates &points, double *values)
              { function->evaluate(points, values); },
              function->name(), dim, admissible)
  {
    nodal = function->is_nodal();
    concurrency = function->is_concurrent() ? Concurrency::always : Concurrency::never;
    if (function->has_points())
      evaluate_at = [function](const std::vector<Position> &points, double *values)
      { function->evaluate_at(points, values); };
    lasting = function->origin() != GridFunction::Origin::caller;
    sampled = nodal || function->origin() == GridFunction::Origin::file;
  }

  Sampler Sampler::piecewise(std::vector<Sampler> its_branches, const ChooseBranches &choose,
                             std::vector<BodyNumber> branches_of_pieces)
  {
    Sampler result = its_branches.front();
    result.argument.reset(); // Each branch knows its own.
    bool has_function = false;
    for (const Sampler &branch : its_branches)
    {
      has_function = has_function || !branch.constant();
      result.concurrency = std::min(result.concurrency, branch.concurrency);
      result.nodal = result.nodal || branch.nodal;
      result.sampled = result.sampled || branch.sampled;
    }
    result.nodal = result.nodal || !has_function;
    result.lasting = false;

    const auto branches = std::make_shared<const std::vector<Sampler>>(std::move(its_branches));
    result.find_branch = [branches, choose](const Position &x) -> const Sampler &
    {
      BodyNumber number = 0;
      choose({{{x[0]}, {x[1]}, {x[2]}}}, &number);
      return (*branches)[number];
    };
    result.find_piece_branch =
      [branches, numbers = std::move(branches_of_pieces)](const Index piece) -> const Sampler &
    { return (*branches)[numbers[piece]]; };
    result.evaluate = [branches, choose](const Coordinates &points, double *values)
    {
      std::vector<BodyNumber> numbers(product(shape_of(points)));
      choose(points, numbers.data());
      std::transform(numbers.begin(), numbers.end(), values,
                     [&](const BodyNumber number) { return (*branches)[number].value; });
      std::vector<double> own;
      for (Index p = 0; p < length(*branches); ++p)
        if (!(*branches)[p].constant() &&
            std::find(numbers.begin(), numbers.end(), p) != numbers.end())
        {
          (*branches)[p].unchecked(points, own);
          for (Index i = 0; i < length(own); ++i)
            values[i] = numbers[i] == p ? own[i] : values[i];
        }
    };
    return result;
  }

  Sampler::Sampler(Evaluate evaluate, std::string name, const int dim, const Admissible admissible)
    : evaluate(std::move(evaluate)), label(std::move(name)), dim(dim), admissible(admissible)
  {
  }

  Sampler::Sampler(const double constant, std::string name, const int dim,
                   const Admissible admissible)
    : value(constant), label(std::move(name)), concurrency(Concurrency::always), dim(dim),
      admissible(admissible)
  {
    if (!is_admissible(constant, admissible))
      evaluate = fill_with(constant);
  }

  Sampler Sampler::about(const Argument its_argument) const
  {
    Sampler result = *this;
    result.argument = its_argument;
    return result;
  }

  Sampler Sampler::as_concurrent() const
  {
    Sampler result = *this;
    result.concurrency = Concurrency::always;
    return result;
  }

  Sampler Sampler::shifted(const Position &shift) const
  {
    Sampler result = *this;
    if (evaluate)
      result.evaluate = [plain = evaluate, shift](Coordinates points, double *values)
      {
        for (int d = 0; d < 3; ++d)
          for (double &x : points[d])
            x += shift[d];
        plain(points, values);
      };
    if (evaluate_at)
      result.evaluate_at =
        [plain = evaluate_at, shift](std::vector<Position> points, double *values)
      {
        for (Position &x : points)
          x = {x[0] + shift[0], x[1] + shift[1], x[2] + shift[2]};
        plain(points, values);
      };
    return result;
  }

  Sampler Sampler::on_plane(const int d, const double x) const
  {
    Sampler result = *this;
    if (evaluate)
      result.evaluate = [plain = evaluate, d, x](Coordinates points, double *values)
      {
        points[d].assign(points[d].size(), x);
        plain(points, values);
      };
    if (evaluate_at)
      result.evaluate_at = [plain = evaluate_at, d, x](std::vector<Position> points, double *values)
      {
        for (Position &point : points)
          point[d] = x;
        plain(points, values);
      };
    return result;
  }

  Sampler Sampler::as_nodal() const
  {
    Sampler result = with_nodal_values(evaluate ? evaluate : fill_with(value));
    result.lasting = false; // All ranks must agree on it.
    return result;
  }

  Sampler Sampler::with_value(const double constant) const
  {
    Sampler result(constant, label, dim, admissible);
    result.argument = argument;
    return result;
  }

  Sampler Sampler::with_nodal_values(Evaluate values) const
  {
    Sampler result = *this;
    result.evaluate = std::move(values);
    result.evaluate_at = nullptr;
    result.nodal = result.sampled = result.lasting = true;
    return result;
  }

  Sampler Sampler::with_points(EvaluateAt values) const
  {
    Sampler result = *this;
    result.evaluate_at = std::move(values);
    return result;
  }

  Sampler Sampler::with_piece_values(PieceValues values) const
  {
    Sampler result = *this;
    result.on_pieces = std::move(values);
    return result;
  }

  void Sampler::at(const std::vector<Position> &points, std::vector<double> &values) const
  {
    values.assign(points.size(), value);
    try
    {
      Coordinates single = {{{0.}, {0.}, {0.}}};
      if (evaluate_at && !points.empty())
        evaluate_at(points, values.data());
      for (Index p = 0; p < length(points) && evaluate && !evaluate_at; ++p)
      {
        for (int d = 0; d < 3; ++d)
          single[d][0] = points[p][d];
        evaluate(single, &values[p]);
      }
    }
    catch (const InvalidInput &refusal)
    {
      throw InvalidInput(refusal.what(), argument ? argument : refusal.argument());
    }
  }

  void Sampler::unchecked(const Coordinates &points, std::vector<double> &values) const
  {
    values.resize(product(shape_of(points)));
    try
    {
      if (!evaluate)
        std::fill(values.begin(), values.end(), value);
      else if (!values.empty())
        evaluate(points, values.data());
    }
    catch (const InvalidInput &refusal)
    {
      throw InvalidInput(refusal.what(), argument ? argument : refusal.argument());
    }
  }

  void Sampler::operator()(const Coordinates &points, std::vector<double> &values) const
  {
    unchecked(points, values);
    const double *sample = values.data();
    if (evaluate)
      for_each_index(shape_of(points),
                     [&](const Index3 &index) { check(*sample++, points, index); });
  }

  bool Sampler::admits_all(const double *samples, const Index count) const
  {
    using Limits = std::numeric_limits<double>;
    const double least = admissible == Admissible::finite     ? Limits::lowest()
                         : admissible == Admissible::positive ? Limits::denorm_min()
                                                              : 0.;
    return vectorized(
      [=]
      {
        Index n_good = 0;
        for (Index i = 0; i < count; ++i)
          n_good += static_cast<Index>(samples[i] >= least) &
                    static_cast<Index>(samples[i] <= Limits::max());
        return n_good == count;
      });
  }

  void Sampler::refuse(const double sample, const Coordinates &points, const Index3 &index) const
  {
    Position point = {points[0][index[0]], points[1][index[1]], points[2][index[2]]};
    const Sampler &culprit = branch_at(point);
    for (int d = 0; d < 3; ++d) // A node at 0 is shown there, and not just inside its cell.
    {
      const double x = points[d][index[d]];
      const double scale = std::max(std::abs(points[d].front()), std::abs(points[d].back()));
      point[d] = std::abs(x) < 2e-11 * scale ? 0. : x;
    }
    throw InvalidInput(text(culprit.label, " gives ",
                            std::isnan(sample)   ? "NaN"
                            : std::isinf(sample) ? "Inf"
                                                 : text(sample),
                            " at the point ", point_text(point, dim), ". It must be ",
                            admissible == Admissible::positive       ? "positive and finite"
                            : admissible == Admissible::non_negative ? "finite and not negative"
                                                                     : "finite",
                            " everywhere."),
                       culprit.argument);
  }

  void Sampler::for_each_row(const Coordinates &points, const Index per_cell,
                             const std::function<void(const double *, Index, Index)> &visit,
                             const std::function<bool(const Index3 &)> &is_ignored) const
  {
    const Index3 shape = shape_of(points);
    if (product(shape) == 0)
      return;
    constexpr Index values_per_slab = Index(1) << 17;
    const int last = dim - 1;
    const Index thickness =
      round_up(ceil_div(values_per_slab, product(with(shape, last, 1))), per_cell);

    const auto sample_slab = [&](const Index start, std::vector<double> &values)
    {
      Coordinates slab = points;
      slab[last].assign(points[last].begin() + start,
                        points[last].begin() + std::min(start + thickness, shape[last]));
      unchecked(slab, values);
      const Index3 slab_shape = shape_of(slab);
      for_each_index_in_parallel(
        with(slab_shape, 0, 1), shape[0],
        [&](const Index3 &row)
        {
          const Index3 own = with(row, last, start + row[last]);
          const double *samples = values.data() + flatten(row, slab_shape);
          const bool is_suspect = evaluate && !admits_all(samples, shape[0]);
          for (Index i = 0; i < shape[0] && is_suspect; ++i)
            if (!admits(samples[i]) && !(is_ignored && is_ignored(with(own, 0, i))))
              refuse(samples[i], points, with(own, 0, i));
          visit(samples, own[1], own[2]);
        });
    };
    const PerThread<std::vector<double>> slabs;
    constexpr Index cost_of_value = 4;
    run_tasks(ceil_div(shape[last], thickness),
              is_concurrent() ? cost_of_value * values_per_slab : 0,
              [&](const Index number) { sample_slab(number * thickness, slabs.own()); });
  }

  Coordinates points_in(const Grid &grid, const IndexBox &cells,
                        const std::vector<double> &reference, const Inset inset)
  {
    Coordinates points;
    for (int d = 0; d < 3; ++d)
      points[d] = grid.points(d, cells[d], reference, inset);
    return points;
  }

  Position centre_of(const Grid &grid, const Index3 &cell)
  {
    Position centre = {};
    for (int d = 0; d < grid.dim; ++d)
      centre[d] = (grid.edges[d][cell[d]] + grid.edges[d][cell[d] + 1]) / 2;
    return centre;
  }

  Coordinates own_points(const Grid &grid, const Partition &partition,
                         const std::vector<double> &reference, const Inset inset)
  {
    return points_in(grid, partition.own_cells(), reference, inset);
  }
} // namespace SchwarzMG::internal
