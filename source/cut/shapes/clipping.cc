#include "cut/shapes/cell_shape.h"

#include <boost/math/tools/toms748_solve.hpp>

#include <map>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Each box has one simplex per order of the axes, which leads from its lowest corner to its
    /// highest.
    Clipping whole_cell(const int dim, const Index n_steps)
    {
      Clipping result;
      const Index3 n_points = {n_steps + 1, n_steps + 1, dim == 3 ? n_steps + 1 : 1};
      for_each_index(n_points,
                     [&](const Index3 &i)
                     {
                       result.points.push_back({2. * i[0] / n_steps - 1, 2. * i[1] / n_steps - 1,
                                                dim == 3 ? 2. * i[2] / n_steps - 1 : 0});
                     });
      for_each_index({n_steps, n_steps, dim == 3 ? n_steps : 1},
                     [&](const Index3 &box)
                     {
                       std::array<int, 3> order = {0, 1, 2};
                       do
                       {
                         std::array<Index, 4> corners = {flatten(box, n_points)};
                         for (int step = 0; step < dim; ++step)
                           corners[step + 1] = corners[step] + dense_strides(n_points)[order[step]];
                         if (((order[0] > order[1]) != (order[0] > order[2])) !=
                             (order[1] > order[2]))
                           std::swap(corners[0], corners[1]);
                         result.simplices.push_back({corners, {}});
                       } while (std::next_permutation(order.begin(), order.begin() + dim));
                     });
      return result;
    }

    /// Halves the simplices at the edges that a surface crosses, until none does.
    class Splitter
    {
    public:
      Splitter(const Polynomial &f, const int dim, std::vector<Position> &points)
        : f(f), dim(dim), points(points)
      {
        for (const Position &x : points)
          values.push_back(std::abs(f(x)) <= ShapeThresholds::coincident ? 0 : f(x));
      }

      void add(Clipping::Simplex simplex, const Index surface,
               std::vector<Clipping::Simplex> &result)
      {
        // The lowest edge comes first, so that neighbours divide their face alike.
        std::array<Index, 4> &corners = simplex.corners;
        std::optional<std::pair<Index, Index>> edge;
        double sum = 0;
        for (int i = 0; i <= dim; ++i)
        {
          sum += values[corners[i]];
          for (int j = 0; j <= dim; ++j)
            if (const std::pair ends(corners[i], corners[j]);
                values[ends.first] < 0 && values[ends.second] > 0)
              edge = std::min(edge.value_or(ends), ends);
        }
        if (!edge)
          return result.push_back({corners, simplex.signs.with(surface, sum < 0)});
        const Index middle = root_on(*edge);
        for (const Index replaced : {edge->first, edge->second})
        {
          Clipping::Simplex half = simplex;
          std::replace(half.corners.begin(), half.corners.begin() + dim + 1, replaced, middle);
          add(half, surface, result);
        }
      }

    private:
      Index root_on(const std::pair<Index, Index> &edge)
      {
        const auto [known, is_new] = roots.emplace(edge, length(points));
        if (is_new)
        {
          constexpr int bits = 45;
          std::uintmax_t most_steps = 50;
          const Position start = points[edge.first], step = moved(points[edge.second], -1, start);
          const double t =
            boost::math::tools::toms748_solve(
              [&](const double s) { return f(moved(start, s, step)); }, 0., 1., values[edge.first],
              values[edge.second], boost::math::tools::eps_tolerance<double>(bits), most_steps)
              .second;
          points.push_back(moved(start, t, step));
          values.push_back(0);
        }
        return known->second;
      }

      const Polynomial &f;
      const int dim;
      std::vector<Position> &points;
      std::vector<double> values;
      std::map<std::pair<Index, Index>, Index> roots;
    };
  } // namespace

  Clipping CellShape::clip(const int dim, const Index n_steps) const
  {
    Clipping result = whole_cell(dim, n_steps);
    std::vector<Clipping::Simplex> &simplices = result.simplices;
    for (Index i = 0; i < length(level_sets); ++i)
    {
      Splitter splitter(level_sets[i], dim, result.points);
      for (const Clipping::Simplex &simplex : std::exchange(simplices, {}))
        splitter.add(simplex, i, simplices);
    }
    simplices.erase(std::remove_if(simplices.begin(), simplices.end(),
                                   [&](const Clipping::Simplex &simplex)
                                   { return solid_at(simplex.signs) > 0; }),
                    simplices.end());
    return result;
  }
} // namespace SchwarzMG::internal
