#include "cut/pieces/legendre_box.h"

#include "cut/shapes/cell_shape.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using LegendreValues = std::array<double, highest_piece_degree + 1>;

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

    const Recurrence recurrence;

    /// The position of the product with these degrees.
    Index mode_of(const int dim, const Index3 &degrees)
    {
      const Index total = degrees[0] + degrees[1] + degrees[2];
      return n_piece_modes(dim, total - 1) + n_piece_modes(2, total) -
             n_piece_modes(2, total - degrees[2]) + degrees[1];
    }

    using Frame = std::array<Position, 3>;

    Frame second_moments(const PointRule &rule, const Position &mean, const Frame &frame)
    {
      Frame moments = {};
      vectorized(
        [&]
        {
          Quad sums[3][3] = {}, s[3];
          for (Index p = 0; p < rule.size(); p += quad_size)
          {
            const auto weight = [&](const Index i)
            { return p + i < rule.size() ? rule.weights[p + i] : 0; };
            const Quad weights = {weight(0), weight(1), weight(2), weight(3)};
            load_projections(s, frame, mean, &rule.points[p], rule.size() - p);
            for (int i = 0; i < 3; ++i)
              for (int j = 0; j <= i; ++j)
                sums[i][j] += weights * s[i] * s[j];
          }
          for (int i = 0; i < 3; ++i)
            for (int j = 0; j <= i; ++j)
              moments[i][j] = moments[j][i] = sum_of(sums[i][j]);
        });
      return moments;
    }

    /// The coordinates that are uncorrelated over a rule, the widest first.
    Frame uncorrelated_frame(const PointRule &rule, const Position &mean, const int dim)
    {
      Frame frame = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
      for (int e = 0; e + 1 < dim; ++e)
      {
        // The moments are taken anew at each stage, which keeps the digits of a thin piece.
        const Frame moments = second_moments(rule, mean, frame);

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

    std::array<Interval, 3> ranges_of(const std::vector<Position> &points, const Position &mean,
                                      const Frame &frame)
    {
      std::array<Interval, 3> ranges;
      vectorized(
        [&]
        {
          Quad lowest[3], highest[3], s[3];
          load_projections(lowest, frame, mean, points.data(), 1);
          std::copy_n(lowest, 3, highest);
          for (Index p = 0; p < length(points); p += quad_size)
          {
            load_projections(s, frame, mean, &points[p], length(points) - p);
            for (int e = 0; e < 3; ++e)
            {
              lowest[e] = s[e] < lowest[e] ? s[e] : lowest[e];
              highest[e] = s[e] > highest[e] ? s[e] : highest[e];
            }
          }
          for (int e = 0; e < 3; ++e)
            ranges[e] = {std::min({lowest[e][0], lowest[e][1], lowest[e][2], lowest[e][3]}),
                         std::max({highest[e][0], highest[e][1], highest[e][2], highest[e][3]})};
        });
      return ranges;
    }

    /// Sets the rows of a table in four columns. Without `has_slopes`, the `speeds` are not read.
    template <bool has_slopes>
    void tabulate_quad(const Quad (&places)[3], const Quad (&speeds)[3], const Quad &mask,
                       const int dim, const int degree, double *entry, const Index stride)
    {
      // A point that is within round-off of a sliver may still be many of its widths away.
      constexpr double farthest = 5;
      Quad values[3][highest_piece_degree + 1], slopes[3][highest_piece_degree + 1];
      for (int e = 0; e < 3; ++e)
      {
        const Quad t = places[e] < -farthest  ? Quad{} - farthest
                       : places[e] > farthest ? Quad{} + farthest
                                              : places[e];
        Quad value = mask, slope = {}, value_before = {}, slope_before = {};
        for (int k = 0;; ++k)
        {
          values[e][k] = value;
          if constexpr (has_slopes)
            slopes[e][k] = slope;
          if (k == degree || e == dim)
            break;
          const double rise = recurrence.rise[k], fall = recurrence.fall[k];
          if constexpr (has_slopes)
            slope = rise * (t * slope + speeds[e] * value) - fall * slope_before;
          value = rise * t * value - fall * value_before;
          value_before = values[e][k];
          if constexpr (has_slopes)
            slope_before = slopes[e][k];
        }
      }

      for (int total = 0; total <= degree; ++total)
        for (int k = 0; k <= (dim == 3 ? total : 0); ++k)
          for (int j = 0, i = total - k; i >= 0; ++j, --i, entry += stride)
            if constexpr (has_slopes)
              store_quad(entry, (slopes[0][i] * values[1][j] + values[0][i] * slopes[1][j]) *
                                    values[2][k] +
                                  values[0][i] * values[1][j] * slopes[2][k]);
            else
              store_quad(entry, values[0][i] * values[1][j] * values[2][k]);
    }
  } // namespace

  const std::vector<Index3> &mode_degrees(const int dim)
  {
    static const auto all = []
    {
      std::array<std::vector<Index3>, 3> lists;
      for (int n = 1; n <= 3; ++n)
        for (Index total = 0; total <= highest_piece_degree; ++total)
          for (Index k = 0; k <= (n > 2 ? total : 0); ++k)
            for (Index j = 0; j <= (n > 1 ? total - k : 0); ++j)
              lists[n - 1].push_back({total - j - k, j, k});
      return lists;
    }();
    return all[dim - 1];
  }

  LegendreBox::LegendreBox(const int dim, const int degree, const Position &centre,
                           const std::array<Position, 3> &frame)
    : dim(dim), degree(degree), centre(centre), frame(frame)
  {
  }

  LegendreBox LegendreBox::around(const PointRule &rule, const Position &mean, const int dim,
                                  const int degree)
  {
    const Frame axes = uncorrelated_frame(rule, mean, dim);
    const std::array<Interval, 3> ranges = ranges_of(rule.points, mean, axes);
    LegendreBox box(dim, degree, mean, axes);
    for (int e = 0; e < dim; ++e)
    {
      const auto [lowest, highest] = ranges[e];
      box.frame[e] =
        moved({}, 2 / std::max(highest - lowest, ShapeThresholds::coincident), axes[e]);

      // A step along it changes only this coordinate.
      const Position dual = cross(axes[(e + 1) % 3], axes[(e + 2) % 3]);
      box.centre = moved(box.centre, (lowest + highest) / 2 / dot(dual, axes[e]), dual);
    }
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
    table.reshape(size(), count);
    vectorized(
      [&, stride = table.stride(), entries = table[0]]
      {
        for (Index p = 0; p < stride; p += quad_size)
        {
          // The mask clears the padding.
          const Index first = std::min(p, count - 1);
          Quad places[3], speeds[3], mask;
          load_mask(mask, count - p);
          load_projections(places, frame, centre, points + first, count - first);
          if (directions == nullptr)
            tabulate_quad<false>(places, places, mask, dim, degree, entries + p, stride);
          else
          {
            load_projections(speeds, frame, {}, directions + first, count - first);
            tabulate_quad<true>(places, speeds, mask, dim, degree, entries + p, stride);
          }
        }
      });
  }

  auto LegendreBox::derivative_terms(const int dim) -> const std::vector<DerivativeTerm> &
  {
    static const auto all = []
    {
      std::array<std::vector<DerivativeTerm>, 2> lists;
      for (int n = 2; n <= 3; ++n)
        for (const Index3 &degrees : mode_degrees(n))
          for (int e = 0; e < n; ++e)
            for (Index lower = degrees[e] - 1; lower >= 0; lower -= 2)
              lists[n - 2].push_back({mode_of(n, degrees), mode_of(n, with(degrees, e, lower)), e,
                                      std::sqrt((2 * degrees[e] + 1.) * (2 * lower + 1))});
      return lists;
    }();
    return all[dim - 2];
  }
} // namespace SchwarzMG::internal
