#include "discretization/domain/used_rows.h"

#include <numeric>

namespace SchwarzMG::internal
{
  UsedRows::UsedRows(const Index3 &n_cells, const Regions &regions) : rows(n_cells[2])
  {
    // Each run starts its sweeps afresh, and loses the huge pages at its ends.
    constexpr double least_saving = 0.1;
    double n_unused = 0;
    for (Index k = 0; k < n_cells[2]; ++k)
      for (Index j = 0; j < n_cells[1]; ++j)
        if (regions.runs(j, k).empty())
          ++n_unused;
        else if (!rows[k].empty() && rows[k].back().end == j)
          ++rows[k].back().end;
        else
          rows[k].push_back({j, j + 1});
    if (n_unused < least_saving * n_cells[1] * n_cells[2])
      rows.assign(n_cells[2], {{0, n_cells[1]}});
  }

  Usage UsedRows::usage(const Layout &layout) const
  {
    const Index3 &n = layout.nodes_per_cell;
    std::vector<Range> stretches;
    Index n_rows = 0;
    for (Index k = 0; k < layout.n_nodes[2]; ++k)
      for (const Range &cells : rows[k / n[2]])
      {
        stretches.push_back(
          {layout.row_offset(cells.begin * n[1], k), layout.row_offset(cells.end * n[1], k)});
        n_rows += cells.size() * n[1];
      }
    stretches.push_back(layout.piece_values);
    return n_rows == layout.n_nodes[1] * layout.n_nodes[2] ? Usage(layout.size)
                                                           : Usage(layout.size, stretches);
  }

  std::vector<IndexBox> UsedRows::shares_of_threads(const Layout &layout) const
  {
    const Index3 &n_cells = layout.n_cells;
    const Index n_parts = count_parts(
      n_cells[1] * n_cells[2], layout.nodes_per_cell[1] * layout.nodes_per_cell[2] * layout.row);

    // Layers in z are the cheapest to cut. They are cut in y too where they would share unevenly.
    const auto largest = [&](const Index in_z)
    { return ceil_div(n_cells[2], in_z) * ceil_div(n_cells[1], n_parts / in_z); };
    constexpr double tolerated_excess = 1.05;
    Index in_z = n_parts;
    for (Index fewer = n_parts - 1; fewer > 0; --fewer)
      in_z = tolerated_excess * largest(fewer) < largest(in_z) ? fewer : in_z;

    std::vector<double> layers;
    for (const std::vector<Range> &runs : rows)
      layers.push_back(std::accumulate(runs.begin(), runs.end(), 0.,
                                       [](const double sum, const Range &run)
                                       { return sum + run.size(); }));
    std::vector<IndexBox> boxes;
    for (const Range &z : cut_evenly(layers, in_z))
    {
      std::vector<double> counts(n_cells[1]);
      for (Index k = z.begin; k < z.end; ++k)
        for (const Range &run : rows[k])
          std::for_each(counts.begin() + run.begin, counts.begin() + run.end,
                        [](double &count) { ++count; });
      for (const Range &y : cut_evenly(counts, n_parts / in_z))
        if (y.size() > 0 && z.size() > 0)
          boxes.push_back({{{0, n_cells[0]}, y, z}});
    }
    return boxes;
  }

} // namespace SchwarzMG::internal
