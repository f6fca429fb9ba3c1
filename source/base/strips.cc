#include "base/strips.h"

#include <numeric>

namespace SchwarzMG::internal
{
  Strips::Strips(const std::vector<double> &costs, const Index gap)
  {
    const auto has_work = [](const double cost) { return cost > 0; };
    const auto first = std::find_if(costs.begin(), costs.end(), has_work);
    const std::vector<double> busy(
      first, std::max(first, std::find_if(costs.rbegin(), costs.rend(), has_work).base()));
    const auto total = static_cast<Index>(std::accumulate(busy.begin(), busy.end(), 0.));
    const Index n_parts = std::clamp<Index>(length(busy) / (2 * gap), 1, count_parts(total, 1));
    const Index shift = first - costs.begin();
    const std::vector<Range> parts = cut_evenly(busy, n_parts, 2 * gap);
    for (const Range &part : parts)
      strips.push_back({shift + part.begin, shift + part.end - gap});
    for (Index part = 0; part < n_parts && n_parts > 1; ++part)
      strips.push_back({strips[part].end, strips[part].end + gap});
    strips.front().begin = 0;
    strips.back().end = length(costs);
  }

  void Strips::for_each(const std::function<void(Index)> &visit) const
  {
    const Index n_wide = ceil_div(length(strips), 2);
    run_tasks(n_wide, visit);
    run_tasks(length(strips) - n_wide, [&](const Index narrow) { visit(n_wide + narrow); });
  }
} // namespace SchwarzMG::internal
