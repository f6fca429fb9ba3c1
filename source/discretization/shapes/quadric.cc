#include "discretization/shapes/quadric.h"

#include "cut/quadrature/position.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// The same function of coordinates that run from -1 to 1 over a box.
    Quadric in_units_of(const IntervalBox &box, const Quadric &given)
    {
      Quadric f = given.about(centre_of(box));
      const auto half = [&](const int d) { return (box[d % 3].upper - box[d % 3].lower) / 2; };
      for (int d = 0; d < 3; ++d)
      {
        f.slopes[d] *= half(d);
        f.squares[d] *= half(d) * half(d);
        f.products[d] *= half(d + 1) * half(d + 2);
      }
      return f;
    }
  } // namespace

  IntervalBox space_of(const Grid &grid, const IndexBox &cells)
  {
    IntervalBox box = {};
    for (int d = 0; d < grid.dim; ++d)
      box[d] = {grid.edges[d][cells[d].begin], grid.edges[d][cells[d].end]};
    return box;
  }

  Position centre_of(const IntervalBox &box)
  {
    return {(box[0].lower + box[0].upper) / 2, (box[1].lower + box[1].upper) / 2,
            (box[2].lower + box[2].upper) / 2};
  }

  double Quadric::operator()(const Position &x) const
  {
    const Position r = moved(x, -1, origin);
    return dot(squares, {r[0] * r[0], r[1] * r[1], r[2] * r[2]}) +
           dot(products, {r[1] * r[2], r[2] * r[0], r[0] * r[1]}) + dot(slopes, r) + constant;
  }

  Quadric Quadric::about(const Position &point) const
  {
    const Position r = moved(point, -1, origin);
    Quadric result = {point, (*this)(point), slopes, squares, products};
    for (int d = 0; d < 3; ++d)
    {
      const int a = (d + 1) % 3, b = (d + 2) % 3;
      result.slopes[d] += 2 * squares[d] * r[d] + products[a] * r[b] + products[b] * r[a];
    }
    return result;
  }

  Interval Quadric::range(const IntervalBox &box) const
  {
    const Quadric f = in_units_of(box, *this);
    Interval result = {f.constant, f.constant};
    for (int d = 0; d < 3; ++d)
    {
      const double a = f.squares[d], b = std::abs(f.slopes[d]), mixed = std::abs(f.products[d]);
      result.lower += (b < 2 * a ? -b / (4 * a) * b : a - b) - mixed;
      result.upper += (b < -2 * a ? -b / (4 * a) * b : a + b) + mixed;
    }
    return result;
  }

  Polynomial Quadric::on(const IntervalBox &box) const
  {
    const Quadric f = in_units_of(box, *this);
    constexpr Index3 strides = {1, 3, 9};
    std::vector<double> coefficients(27);
    coefficients[0] = f.constant;
    for (int d = 0; d < 3; ++d)
    {
      coefficients[strides[d]] = f.slopes[d];
      coefficients[2 * strides[d]] = f.squares[d];
      coefficients[strides[(d + 1) % 3] + strides[(d + 2) % 3]] = f.products[d];
    }
    return {{3, 3, 3}, std::move(coefficients)};
  }

  Quadric Quadric::on_plane(const int d, const double x) const
  {
    Position point = origin;
    point[d] = x;
    Quadric f = about(point);
    f.slopes[d] = f.squares[d] = f.products[(d + 1) % 3] = f.products[(d + 2) % 3] = 0;
    return f;
  }
} // namespace SchwarzMG::internal
