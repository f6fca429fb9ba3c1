#include "discretization/sampler.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <cmath>

namespace SchwarzMG::internal
{
  bool is_admissible(const double value, const Admissible admissible)
  {
    return std::isfinite(value) && (admissible == Admissible::finite || value > 0);
  }

  Sampler::Sampler(const std::shared_ptr<const GridFunction> &function, const int dim,
                   const Admissible admissible)
    : Sampler([function](const Coordinates &points, double *values)
              { function->evaluate(points, values); },
              function->name(), dim, admissible)
  {
  }

  Sampler::Sampler(Evaluate evaluate, std::string name, const int dim, const Admissible admissible)
    : evaluate(std::move(evaluate)), name(std::move(name)), dim(dim), admissible(admissible)
  {
  }

  Sampler::Sampler(const double constant, std::string name, const int dim,
                   const Admissible admissible)
    : value(constant), name(std::move(name)), dim(dim), admissible(admissible)
  {
    if (!is_admissible(constant, admissible))
      evaluate = [constant](const Coordinates &points, double *values)
      { std::fill_n(values, product(shape_of(points)), constant); };
  }

  void Sampler::operator()(const Coordinates &points, std::vector<double> &values) const
  {
    const Index3 shape = shape_of(points);
    values.assign(product(shape), value);
    if (!evaluate || values.empty())
      return;
    evaluate(points, values.data());

    const auto bad =
      std::find_if(values.begin(), values.end(),
                   [this](const double sample) { return !is_admissible(sample, admissible); });
    if (bad == values.end())
      return;
    const Index i = bad - values.begin();
    const std::array<double, 3> point = {points[0][i % shape[0]],
                                         points[1][i / shape[0] % shape[1]],
                                         points[2][i / (shape[0] * shape[1])]};
    throw InvalidInput(text(name, " gives ",
                            std::isnan(*bad)   ? "NaN"
                            : std::isinf(*bad) ? "Inf"
                                               : text(*bad),
                            " at the point ", point_text(point, dim), ". It must be ",
                            admissible == Admissible::positive ? "positive and finite" : "finite",
                            " everywhere."));
  }

  void Sampler::for_each_row(const Coordinates &points, const Index per_cell,
                             const std::function<void(const double *, Index, Index)> &visit) const
  {
    const Index3 shape = shape_of(points);
    if (product(shape) == 0)
      return;
    constexpr Index values_per_slab = Index(1) << 17;
    const int last = dim - 1;
    const Index thickness =
      round_up(ceil_div(values_per_slab, product(with(shape, last, 1))), per_cell);

    Coordinates slab = points;
    std::vector<double> values;
    for (Index start = 0; start < shape[last]; start += thickness)
    {
      slab[last].assign(points[last].begin() + start,
                        points[last].begin() + std::min(start + thickness, shape[last]));
      (*this)(slab, values);
      const Index3 slab_shape = shape_of(slab);
      for_each_index(with(slab_shape, 0, 1),
                     [&](const Index3 &row)
                     {
                       const Index3 own = with(row, last, start + row[last]);
                       visit(values.data() + flatten(row, slab_shape), own[1], own[2]);
                     });
    }
  }

  Coordinates own_points(const Grid &grid, const Partition &partition,
                         const std::vector<double> &reference)
  {
    Coordinates points;
    for (int d = 0; d < 3; ++d)
      points[d] = grid.points(d, partition.cells(d), reference);
    return points;
  }

  void sample_field(const Sampler &sampler, const Coordinates &points, const Layout &layout,
                    Field<double> &field)
  {
    sampler.for_each_row(
      points, layout.nodes_per_cell[0],
      [&](const double *row, const Index j, const Index k) {
        std::copy_n(row, layout.n_nodes[0], field.data() + layout.offset({0, j, k}));
      });
  }
} // namespace SchwarzMG::internal
