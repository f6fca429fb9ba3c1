#include "cut/shapes/polynomial.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    using Powers = std::array<double, most_coefficients>;

    void set_powers(const double x, const Index size, Powers &powers)
    {
      powers[0] = 1;
      for (Index i = 1; i < size; ++i)
        powers[i] = powers[i - 1] * x;
    }

    /// Newton's method, kept inside a bracket with these values at its ends.
    double root_between(const LinePolynomial &f, Interval bracket, const double below,
                        const double above)
    {
      constexpr double last_step = 1e-13; // The error after it is round-off.
      constexpr int most_steps = 60;
      double t = bracket.lower + (bracket.upper - bracket.lower) * below / (below - above);
      for (int step = 0; step < most_steps; ++step)
      {
        const auto [value, slope] = f.with_slope(t);
        if (value == 0)
          break;
        ((value < 0) == (below < 0) ? bracket.lower : bracket.upper) = t;
        const double newton = t - value / slope;
        const double next = newton >= bracket.lower && newton <= bracket.upper
                              ? newton
                              : (bracket.lower + bracket.upper) / 2;
        if (std::abs(next - t) < last_step)
          return next;
        t = next;
      }
      return t;
    }
  } // namespace

  double LinePolynomial::operator()(const double t) const
  {
    double value = 0;
    for (Index i = size - 1; i >= 0; --i)
      value = value * t + coefficients[i];
    return value;
  }

  std::pair<double, double> LinePolynomial::with_slope(const double t) const
  {
    double value = 0, slope = 0;
    for (Index i = size - 1; i >= 0; --i)
    {
      slope = slope * t + value;
      value = value * t + coefficients[i];
    }
    return {value, slope};
  }

  auto LinePolynomial::roots() const -> Roots
  {
    Roots result;
    double variation = 0;
    LinePolynomial slope;
    slope.size = size - 1;
    for (Index i = 1; i < size; ++i)
    {
      variation += std::abs(coefficients[i]);
      slope.coefficients[i - 1] = i * coefficients[i];
    }
    if (!(variation > std::abs(coefficients[0])))
      return result;

    // It is monotone between the roots of its slope.
    const Roots turns = slope.roots();
    double start = -1, below = (*this)(start);
    for (Index i = 0; i <= turns.size; ++i)
    {
      const double end = i < turns.size ? turns.places[i] : 1., above = (*this)(end);
      if ((below < 0) != (above < 0))
        result.places[result.size++] = root_between(*this, {start, end}, below, above);
      start = end;
      below = above;
    }
    return result;
  }

  bool Polynomial::is_linear() const
  {
    bool result = true;
    const double *entry = entries.data();
    for_each_index(extents, [&](const Index3 &i)
                   { result = (*entry++ == 0 || i[0] + i[1] + i[2] < 2) && result; });
    return result;
  }

  LinePolynomial Polynomial::along(const int d, const Position &x) const
  {
    const int a = d == 0 ? 1 : 0, b = d == 2 ? 1 : 2;
    const Index3 strides = dense_strides(extents);
    Powers in_a, in_b;
    set_powers(x[a], extents[a], in_a);
    set_powers(x[b], extents[b], in_b);

    // The small terms come first.
    LinePolynomial line;
    line.size = extents[d];
    std::fill_n(line.coefficients.begin(), line.size, 0.);
    for (Index j = extents[b] - 1; j >= 0; --j)
      for (Index i = extents[a] - 1; i >= 0; --i)
      {
        const double *first = &entries[i * strides[a] + j * strides[b]];
        const double factor = in_a[i] * in_b[j];
        for (Index k = 0; k < line.size; ++k)
          line.coefficients[k] += factor * first[k * strides[d]];
      }
    return line;
  }

  Position Polynomial::gradient(const Position &x) const
  {
    // Horner's rule in z for whole planes of coefficients, and then in y for their rows.
    constexpr Index most = most_coefficients * most_coefficients;
    std::array<double, most> values, z_slopes;
    const Index plane = extents[0] * extents[1];
    std::fill_n(values.begin(), plane, 0.);
    std::fill_n(z_slopes.begin(), plane, 0.);
    for (Index k = extents[2] - 1; k >= 0; --k)
      for (Index i = 0; i < plane; ++i)
      {
        z_slopes[i] = z_slopes[i] * x[2] + values[i];
        values[i] = values[i] * x[2] + entries[k * plane + i];
      }
    std::array<LinePolynomial, 3> lines = {{{extents[0], {}}, {extents[0], {}}, {extents[0], {}}}};
    for (Index j = extents[1] - 1; j >= 0; --j)
      for (Index i = 0; i < extents[0]; ++i)
      {
        lines[2].coefficients[i] = lines[2].coefficients[i] * x[1] + z_slopes[j * extents[0] + i];
        lines[1].coefficients[i] = lines[1].coefficients[i] * x[1] + lines[0].coefficients[i];
        lines[0].coefficients[i] = lines[0].coefficients[i] * x[1] + values[j * extents[0] + i];
      }
    return {lines[0].with_slope(x[0]).second, lines[1](x[0]), lines[2](x[0])};
  }

  template <typename Map>
  Polynomial Polynomial::map_lines(const int d, const Index size, const Map &map) const
  {
    const Index3 shape = with(extents, d, size);
    const Index stride = dense_strides(extents)[d];
    std::vector<double> result(product(shape));
    Powers line;
    for_each_index(with(extents, d, 1),
                   [&](const Index3 &first)
                   {
                     for (Index i = 0, from = flatten(first, extents); i < extents[d]; ++i)
                       line[i] = entries[from + i * stride];
                     map(line, extents[d]);
                     for (Index i = 0, to = flatten(first, shape); i < size; ++i)
                       result[to + i * stride] = line[i];
                   });
    return {shape, std::move(result)};
  }

  Polynomial Polynomial::at(const int d, const double x) const
  {
    return map_lines(d, 1,
                     [x](Powers &line, const Index n)
                     {
                       for (Index i = n - 2; i >= 0; --i)
                         line[i] += x * line[i + 1];
                     });
  }

  Polynomial Polynomial::derivative(const int d) const
  {
    if (!depends_on(d))
      return Polynomial(0);
    return map_lines(d, extents[d] - 1,
                     [](Powers &line, const Index n)
                     {
                       for (Index i = 1; i < n; ++i)
                         line[i - 1] = i * line[i];
                     });
  }

  Polynomial Polynomial::on(const int d, const Interval &part) const
  {
    Powers scales;
    set_powers((part.upper - part.lower) / 2, extents[d], scales);
    return map_lines(d, extents[d],
                     [&scales, centre = (part.lower + part.upper) / 2](Powers &line, const Index n)
                     {
                       for (Index k = 0; k < n; ++k)
                       {
                         for (Index i = n - 2; i >= k; --i)
                           line[i] += centre * line[i + 1];
                         line[k] *= scales[k];
                       }
                     });
  }

  Polynomial Polynomial::divided(const int face) const
  {
    const int d = face / 2;
    return map_lines(d, extents[d] - 1,
                     [end = face % 2 * 2. - 1](Powers &line, const Index n)
                     {
                       for (Index i = n - 2; i > 0; --i)
                         line[i] += end * line[i + 1];
                       for (Index i = 1; i < n; ++i)
                         line[i - 1] = -end * line[i];
                     });
  }

  Interval Polynomial::range() const
  {
    Interval result = {entries[0], entries[0]};
    const double *entry = entries.data();
    for_each_index(extents,
                   [&](const Index3 &i)
                   {
                     const double term = *entry++;
                     const Index bits = i[0] | i[1] | i[2];
                     if (bits == 0)
                       return;
                     result.lower += bits % 2 == 0 ? std::min(term, 0.) : -std::abs(term);
                     result.upper += bits % 2 == 0 ? std::max(term, 0.) : std::abs(term);
                   });
    return result;
  }

  double Polynomial::variation() const
  {
    double sum = 0;
    for (Index i = 1; i < length(entries); ++i)
      sum += std::abs(entries[i]);
    return sum;
  }

  void Polynomial::scale(const double factor)
  {
    for (double &entry : entries)
      entry *= factor;
  }

  void Polynomial::trim(const double negligible)
  {
    Index3 shape = {1, 1, 1};
    double *entry = entries.data();
    for_each_index(extents,
                   [&](const Index3 &i)
                   {
                     if (std::abs(*entry) > negligible)
                       shape = {std::max(shape[0], i[0] + 1), std::max(shape[1], i[1] + 1),
                                std::max(shape[2], i[2] + 1)};
                     else if (entry != entries.data())
                       *entry = 0;
                     ++entry;
                   });
    if (shape == extents)
      return;
    entry = entries.data();
    for_each_index(shape, [&](const Index3 &i) { *entry++ = entries[flatten(i, extents)]; });
    extents = shape;
    entries.resize(product(shape));
  }

} // namespace SchwarzMG::internal
