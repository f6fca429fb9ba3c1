#include "cut/pieces/legendre_box.h"

#include "cut/shapes/cell_shape.h"
#include "kernels/dense/lapack.h"

#include <cstring>

namespace SchwarzMG::internal
{
  namespace
  {
    using LegendreValues = std::array<double, highest_piece_degree + 1>;

    /// One number for each of as many points as a row is padded to.
    constexpr Index n_lanes = cache_line<double>;
    using Lanes = double __attribute__((vector_size(n_lanes * sizeof(double))));

    /// The factors of p[k + 1] = rise[k] t p[k] - fall[k] p[k - 1].
    struct Recurrence
    {
      Recurrence()
      {
        for (int k = 0; k <= highest_piece_degree; ++k)
        {
          rise[k] = std::sqrt((2 * k + 1.) * (2 * k + 3)) / (k + 1);
          fall[k] = k == 0 ? 0 : rise[k] / rise[k - 1];
        }
      }

      LegendreValues rise, fall;
    };

    /// The position of the product with these degrees.
    Index mode_of(const int dim, const Index3 &degrees)
    {
      const Index total = degrees[0] + degrees[1] + degrees[2];
      return n_piece_modes(dim, total - 1) + n_piece_modes(2, total) -
             n_piece_modes(2, total - degrees[2]) + degrees[1];
    }

    /// The coordinates that are uncorrelated over a rule, the widest first.
    std::array<Position, 3> uncorrelated_frame(const PointRule &rule, const Position &mean,
                                               const int dim)
    {
      std::array<Position, 3> frame = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
      for (int e = 0; e + 1 < dim; ++e)
      {
        // The moments are taken anew at each stage, which keeps the digits of a thin piece.
        std::array<Position, 3> moments = {};
        for (Index p = 0; p < rule.size(); ++p)
        {
          const Position x = moved(rule.points[p], -1, mean);
          const Position s = {dot(frame[0], x), dot(frame[1], x), dot(frame[2], x)};
          for (int i = 0; i < 3; ++i)
            moments[i] = moved(moments[i], rule.weights[p] * s[i], s);
        }
        // Round-off must not choose between two directions in which a piece is equally wide.
        constexpr double clearly_more = 1.001;
        int widest = e;
        for (int i = e + 1; i < dim; ++i)
          widest = moments[i][i] > clearly_more * moments[widest][widest] ? i : widest;
        for (int i = e; i < dim && moments[widest][widest] > 0; ++i)
          if (i != widest)
            frame[i] =
              moved(frame[i], -moments[i][widest] / moments[widest][widest], frame[widest]);
        std::swap(frame[e], frame[widest]);
      }
      return frame;
    }
  } // namespace

  LegendreBox::LegendreBox(const int dim, const int degree, const Position &centre,
                           const std::array<Position, 3> &frame)
    : dim(dim), degree(degree), centre(centre), frame(frame)
  {
  }

  LegendreBox LegendreBox::around(const PointRule &rule, const int dim, const int degree)
  {
    Position mean = {};
    double volume = 0;
    for (Index p = 0; p < rule.size(); ++p)
    {
      mean = moved(mean, rule.weights[p], moved(rule.points[p], -1, rule.points[0]));
      volume += rule.weights[p];
    }
    mean = moved(rule.points[0], 1 / volume, mean);
    LegendreBox box(dim, degree, mean, uncorrelated_frame(rule, mean, dim));

    Block rows = Block::identity(3);
    Position middle = {};
    for (int e = 0; e < dim; ++e)
    {
      double lowest = HUGE_VAL, highest = -HUGE_VAL;
      for (const Position &point : rule.points)
      {
        const double s = dot(box.frame[e], moved(point, -1, mean));
        lowest = std::min(lowest, s);
        highest = std::max(highest, s);
      }
      std::copy_n(box.frame[e].begin(), 3, rows[e]);
      middle[e] = (lowest + highest) / 2;
      box.frame[e] =
        moved({}, 2 / std::max(highest - lowest, ShapeThresholds::coincident), box.frame[e]);
    }
    const Block back = inverse(rows);
    for (int d = 0; d < dim; ++d)
      box.centre[d] += back[d][0] * middle[0] + back[d][1] * middle[1] + back[d][2] * middle[2];
    return box;
  }

  bool LegendreBox::reaches(const Position &x, const double slack) const
  {
    // The fewer its points, the farther a rule stays from the tips of a piece.
    const double reach = 1 + 3. / degree;
    return std::all_of(
      frame.begin(), frame.begin() + dim,
      [&](const Position &axis)
      { return std::abs(dot(axis, moved(x, -1, centre))) <= reach + slack * norm(axis); });
  }

  void LegendreBox::tabulate(const Position *points, const Position *directions, const Index count,
                             Block &table) const
  {
    // A point that is within round-off of a sliver may still be many of its widths away.
    constexpr double farthest = 5;
    static const Recurrence recurrence;
    table.reinit(size(), count);
    vectorized(
      [&]
      {
        Lanes values[3][highest_piece_degree + 1] = {}, slopes[3][highest_piece_degree + 1] = {};
        for (Index first = 0; first < count; first += n_lanes)
        {
          for (int e = 0; e < 3; ++e)
          {
            Lanes t = {}, speed = {};
            for (Index p = 0; p < std::min(n_lanes, count - first) && e < dim; ++p)
            {
              t[p] = std::clamp(dot(frame[e], moved(points[first + p], -1, centre)), -farthest,
                                farthest);
              speed[p] = directions == nullptr ? 0 : dot(frame[e], directions[first + p]);
              values[e][0][p] = 1;
            }
            for (Index p = e < dim ? count - first : 0; p < n_lanes; ++p)
              values[e][0][p] = e < dim ? 0 : 1;

            for (int k = 0; k < degree && e < dim; ++k)
            {
              const int before = std::max(k - 1, 0);
              values[e][k + 1] =
                recurrence.rise[k] * t * values[e][k] - recurrence.fall[k] * values[e][before];
              slopes[e][k + 1] = recurrence.rise[k] * (t * slopes[e][k] + speed * values[e][k]) -
                                 recurrence.fall[k] * slopes[e][before];
            }
          }

          double *entry = table[0] + first;
          for (int total = 0; total <= degree; ++total)
            for (int k = 0; k <= (dim == 3 ? total : 0); ++k)
              for (int j = 0, i = total - k; i >= 0; ++j, --i, entry += table.stride())
              {
                const Lanes plane = values[0][i] * values[1][j];
                const Lanes result =
                  directions == nullptr
                    ? plane * values[2][k]
                    : (slopes[0][i] * values[1][j] + values[0][i] * slopes[1][j]) * values[2][k] +
                        plane * slopes[2][k];
                std::memcpy(entry, &result, sizeof(result));
              }
        }
      });
  }

  Block LegendreBox::derivative(const Block &coefficients, const int d) const
  {
    Block result(size(), coefficients.n_columns());
    for_each_index({degree + 1, degree + 1, dim == 3 ? degree + 1 : 1},
                   [&](const Index3 &degrees)
                   {
                     for (int e = 0; e < dim && degrees[0] + degrees[1] + degrees[2] <= degree; ++e)
                       for (Index lower = degrees[e] - 1; lower >= 0; lower -= 2)
                       {
                         const double factor =
                           frame[e][d] * std::sqrt((2 * degrees[e] + 1.) * (2 * lower + 1));
                         const double *from = coefficients[mode_of(dim, degrees)];
                         double *to = result[mode_of(dim, with(degrees, e, lower))];
                         for (Index j = 0; j < result.n_columns(); ++j)
                           to[j] += factor * from[j];
                       }
                   });
    return result;
  }
} // namespace SchwarzMG::internal
