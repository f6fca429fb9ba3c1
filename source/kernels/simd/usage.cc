#include "kernels/simd/usage.h"

#include "kernels/simd/width.h"

namespace SchwarzMG::internal
{
  Usage::Usage(const Index size, std::vector<Range> its_stretches) : n_entries(size), n_used(0)
  {
    for (const Range &stretch : its_stretches)
      n_used += stretch.size();
    if (n_used < size)
      stretches = std::make_shared<const std::vector<Range>>(std::move(its_stretches));
  }

  void Usage::for_each(const std::function<void(Range)> &visit) const
  {
    const Index n_parts = count_parts(n_used, 1);
    run_tasks(n_parts, [&](const Index part) { for_each_in(part, n_parts, visit); });
  }

  void Usage::for_each_in(const Index part, const Index n_parts,
                          const std::function<void(Range)> &visit) const
  {
    const Range lines = share(ceil_div(n_used, cache_line<float>), n_parts, part);
    const Range own = {lines.begin * cache_line<float>,
                       std::min(lines.end * cache_line<float>, n_used)};
    if (!stretches)
      return visit(own);
    Index before = 0;
    for (const Range &stretch : *stretches)
    {
      if (const Range entries = {stretch.begin + std::max<Index>(own.begin - before, 0),
                                 std::min(stretch.end, stretch.begin + own.end - before)};
          entries.size() > 0)
        visit(entries);
      before += stretch.size();
    }
  }
} // namespace SchwarzMG::internal
