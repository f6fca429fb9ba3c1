#include "input/paper_model.h"

#include <cmath>

namespace SchwarzMG::internal
{
  PaperFunction::PaperFunction(const int dim, const double a, const std::array<double, 3> &b,
                               const double c)
  {
    // A cosine times four sines is a sum of 16 plane waves, whose derivatives are plain.
    constexpr std::array<std::array<double, 4>, 4> sines = {
      {{1, 0, 0, 1}, {0, -1, 0, 1}, {2, 1, 0, 0}, {3, -2, 2, 0}}};
    for (unsigned int signs = 0; signs < 16; ++signs)
    {
      Wave wave{{1, -3, 2}, 0, 0, 0};
      double amplitude = 1. / 16;
      for (unsigned int factor = 0; factor < 4; ++factor)
      {
        const double sign = (signs >> factor & 1U) == 0 ? 1 : -1;
        for (int d = 0; d < 3; ++d)
          wave.k[d] += sign * sines[factor][d];
        wave.phase += sign * sines[factor][3];
        amplitude *= sign;
      }
      wave.cosine = amplitude * a;
      for (int d = 0; d < dim; ++d)
      {
        wave.cosine -= amplitude * c * wave.k[d] * wave.k[d];
        wave.sine -= amplitude * b[d] * wave.k[d];
      }
      waves.push_back(wave);
    }
  }

  void PaperFunction::evaluate(const Coordinates &points, double *values) const
  {
    const Index3 shape = shape_of(points);
    std::fill_n(values, product(shape), 0.);
    std::vector<double> sin_x(shape[0]);
    std::vector<double> cos_x(shape[0]);
    for (const Wave &wave : waves)
    {
      for (Index i = 0; i < shape[0]; ++i)
      {
        sin_x[i] = std::sin(wave.k[0] * points[0][i]);
        cos_x[i] = std::cos(wave.k[0] * points[0][i]);
      }
      for_each_index(with(shape, 0, 1),
                     [&](const Index3 &row)
                     {
                       const double angle =
                         wave.k[1] * points[1][row[1]] + wave.k[2] * points[2][row[2]] + wave.phase;
                       const double with_cos =
                         wave.sine * std::sin(angle) + wave.cosine * std::cos(angle);
                       const double with_sin =
                         wave.sine * std::cos(angle) - wave.cosine * std::sin(angle);
                       double *out = values + flatten(row, shape);
                       for (Index i = 0; i < shape[0]; ++i)
                         out[i] += with_cos * cos_x[i] + with_sin * sin_x[i];
                     });
    }
  }
} // namespace SchwarzMG::internal
