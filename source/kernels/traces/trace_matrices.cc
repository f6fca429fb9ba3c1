#include "kernels/traces/trace_matrices.h"

#include "base/threads.h"

namespace SchwarzMG::internal
{
  std::pair<Index, Index> TraceMatrices::heights(const Index number, const Index step) const
  {
    return {n_piece_modes(dim - 1, step),
            kinds[number] == FluxRows::none
              ? 0
              : n_piece_modes(dim - 1, kinds[number] == FluxRows::below ? step - 1 : degree)};
  }

  template <typename Visitor>
  void TraceMatrices::for_each_column(const Index number, const Visitor &visit) const
  {
    for (Index step = 1, column = 1, entry = starts[number]; step <= degree; ++step)
    {
      const auto [n_values, n_fluxes] = heights(number, step);
      for (const Index end = column + n_values; column < end; entry += n_values + n_fluxes)
        visit(column++, entry, n_values, n_fluxes);
    }
  }

  TraceMatrices::TraceMatrices(const int dim, const int degree, std::vector<FluxRows> its_kinds)
    : dim(dim), degree(degree),
      kernels(dispatch_width([&](auto bits) { return trace_kernels<bits>(dim, degree); })),
      kinds(std::move(its_kinds)), starts(kinds.size() + 1)
  {
    for (Index number = 0; number < length(kinds); ++number)
      for_each_column(number,
                      [&](Index, const Index entry, const Index n_values, const Index n_fluxes)
                      { starts[number + 1] = entry + n_values + n_fluxes; });
    leading = Buffer<float>(starts.back());
    trailing = Buffer<float>(starts.back());
  }

  void TraceMatrices::set(const Index number, const Block &values, const Block &fluxes,
                          const Index first_column, const double factor)
  {
    const auto put =
      [high = leading.data(), low = trailing.data()](const Index first, const Index count,
                                                     const double *entries, const double scale)
    {
      for (Index i = 0; i < count; ++i)
      {
        const double value = scale * entries[i];
        const auto rounded = static_cast<float>(value);
        high[first + i] = rounded;
        low[first + i] = static_cast<float>(value - rounded);
      }
    };
    for_each_column(
      number,
      [&](const Index j, const Index entry, const Index n_values, const Index n_fluxes)
      {
        put(entry, n_values, values[j], 1);
        put(entry + n_values, n_fluxes, fluxes[j] + first_column, factor);
      });
  }

  TraceMatrices TraceMatrices::truncated(const int lower_degree) const
  {
    TraceMatrices result(dim, lower_degree, kinds);
    const auto copy = [&](const Index number)
    {
      for (Index step = 1, from = starts[number], to = result.starts[number]; step <= lower_degree;
           ++step)
        for (Index j = 0; j < heights(number, step).first; ++j)
        {
          const auto [n_values, n_fluxes] = result.heights(number, step);
          for (Index i = 0; i < n_values + n_fluxes; ++i, ++to)
          {
            result.leading[to] = leading[from + i];
            result.trailing[to] = trailing[from + i];
          }
          from += n_values + heights(number, step).second;
        }
    };
    for_each_in_parallel(length(kinds), 100, copy);
    return result;
  }

  Block TraceMatrices::part(const Index number, const bool wants_fluxes) const
  {
    Block result(n_piece_modes(dim - 1, degree), n_piece_modes(dim, degree));
    result[0][0] = wants_fluxes ? 0 : 1;
    for_each_column(number,
                    [&, matrix = result[0], stride = result.stride(), high = leading.data(),
                     low = trailing.data()](const Index j, const Index entry, const Index n_values,
                                            const Index n_fluxes)
                    {
                      const Index first = entry + (wants_fluxes ? n_values : 0);
                      for (Index i = 0; i < (wants_fluxes ? n_fluxes : n_values); ++i)
                        matrix[i * stride + j] =
                          static_cast<double>(high[first + i]) + low[first + i];
                    });
    return result;
  }
} // namespace SchwarzMG::internal
