#pragma once

#include "mesh/grid.h"

namespace SchwarzMG::internal
{
  /// The most coefficients that a polynomial has along one axis.
  constexpr Index most_coefficients = 17;

  /// A polynomial of one variable on [-1, 1], by rising powers.
  struct LinePolynomial
  {
    Index size = 0;
    std::array<double, most_coefficients> coefficients;

    double operator()(double t) const;

    /// The value and the slope.
    std::pair<double, double> with_slope(double t) const;

    struct Roots
    {
      Index size = 0;
      std::array<double, most_coefficients> places;
    };

    /// Where it changes its sign, rising.
    Roots roots() const;
  };

  struct Interval
  {
    double lower, upper;
  };

  /**
   * A polynomial on the box [-1, 1]³, by its coefficients [z][y][x] of powers. That basis suits a
   * level set, whose coefficients fall quickly on a cell that resolves it: they then bound its
   * range closely.
   */
  class Polynomial
  {
  public:
    explicit Polynomial(const double constant = 0) : Polynomial({1, 1, 1}, {constant}) {}

    Polynomial(const Index3 &shape, std::vector<double> coefficients)
      : extents(shape), entries(std::move(coefficients))
    {
    }

    const Index3 &shape() const { return extents; }
    const std::vector<double> &coefficients() const { return entries; }

    bool depends_on(const int d) const { return extents[d] > 1; }
    bool is_linear() const;

    double operator()(const Position &x) const { return along(0, x)(x[0]); }
    Position gradient(const Position &x) const;

    /// On the line in direction `d` through a point.
    LinePolynomial along(int d, const Position &x) const;

    /// With coordinate `d` fixed.
    Polynomial at(int d, double x) const;

    Polynomial derivative(int d) const;

    /// On a part of axis `d`, which becomes [-1, 1].
    Polynomial on(int d, const Interval &part) const;

    /// Divided by the distance from the face 2 * direction + side, without the remainder.
    Polynomial divided(int face) const;

    /// It holds all values in the box.
    Interval range() const;

    /// The sum of the magnitudes of all coefficients but the constant.
    double variation() const;
    double magnitude() const { return variation() + std::abs(entries[0]); }

    void scale(double factor);
    void raise(const double constant) { entries[0] += constant; }

    /// Lowers the degrees as far as that drops only coefficients up to this size.
    void trim(double negligible);

  private:
    /// Maps the coefficients of each line along `d` to `size` new ones.
    template <typename Map>
    Polynomial map_lines(int d, Index size, const Map &map) const;

    Index3 extents;
    std::vector<double> entries;
  };
} // namespace SchwarzMG::internal
