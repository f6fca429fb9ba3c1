#include "discretization/shapes/hidden_sheets.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    struct SheetThresholds
    {
      /// Beside the tip of a V, the slope is at least this share of the steepest on the line.
      static constexpr double straight = 0.7;

      /// In half widths. Less is the round-off of a plane.
      static constexpr double thinnest = 1e-6;

      /// Two lines cross the same sheet if its thicknesses differ by no more than this share.
      static constexpr double same_thickness = 0.1;

      /// With more nodes, the polynomial through a V oscillates too much to be integrated.
      static constexpr Index most_nodes = 11;
    };

    /// That of the V with the line's least value beside its tip, or 0 if it has no such form.
    double thickness_of_v(const std::vector<double> &line, const std::vector<double> &nodes)
    {
      const Index n = length(line), low = std::min_element(line.begin(), line.end()) - line.begin();
      const auto slope = [&](const Index gap)
      {
        return gap < 0 || gap + 1 >= n
                 ? 0
                 : std::abs(line[gap + 1] - line[gap]) / (nodes[gap + 1] - nodes[gap]);
      };
      double steepest = 0, thickness = 0;
      for (Index gap = 0; gap + 1 < n; ++gap)
        steepest = std::max(steepest, slope(gap));
      for (Index gap = std::max<Index>(low - 1, 0); gap <= std::min(low, n - 2); ++gap)
        if (const double beside = std::max(slope(gap - 1), slope(gap + 1));
            beside > SheetThresholds::straight * steepest)
          thickness =
            std::max(thickness, nodes[gap + 1] - nodes[gap] - (line[gap] + line[gap + 1]) / beside);
      return thickness;
    }
  } // namespace

  bool hides_sheet(const std::vector<double> &values, const Polynomial &polynomial,
                   const std::vector<double> &nodes, const int dim, const double share)
  {
    const Index n = length(nodes);
    const Index3 shape = {n, n, dim == 3 ? n : 1};
    std::vector<double> line(n);
    for (int d = 0; d < dim; ++d)
    {
      const bool oscillates =
        n > SheetThresholds::most_nodes && product(polynomial.shape()) > polynomial.shape()[d];
      std::vector<double> all, lost;
      for_each_index(
        with(shape, d, 1),
        [&](const Index3 &first)
        {
          for (Index i = 0; i < n; ++i)
            line[i] = values[flatten(with(first, d, i), shape)];
          const double thickness = all.emplace_back(thickness_of_v(line, nodes));
          if (thickness < SheetThresholds::thinnest || line.front() < 0 || line.back() < 0)
            return;
          const Position x = {nodes[first[0]], nodes[first[1]], nodes[first[2]]};
          if (oscillates ? std::count_if(line.begin(), line.end(),
                                         [](const double value) { return value < 0; }) <= 1
                         : polynomial.along(d, x).roots().size == 0)
            lost.push_back(thickness);
        });
      const Index enough =
        std::max<Index>(dim == 3 ? 9 : 3, std::lround(share * static_cast<double>(all.size())));
      for (const double thickness : lost)
        if (std::count_if(all.begin(), all.end(),
                          [&](const double other) {
                            return std::abs(other / thickness - 1) <
                                   SheetThresholds::same_thickness;
                          }) >= enough)
          return true;
    }
    return false;
  }
} // namespace SchwarzMG::internal
