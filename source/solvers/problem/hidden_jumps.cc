#include "solvers/problem/hidden_jumps.h"
#include "base/text.h"

namespace SchwarzMG::internal
{
  namespace
  {
    struct JumpThresholds
    {
      /// A smaller ratio costs u less than most meshes do.
      static constexpr double least_ratio = 1.01;

      /// They leave a millionth of the gap, which is still far wider than the inset of a node.
      static constexpr int bisections = 20;
    };

    /// Two neighbouring nodes of a whole cell.
    struct NodeGap
    {
      double ratio = 1;
      Index3 node = {};
      int d = 0;
    };

    NodeGap steepest_gap(const BrickMesh &mesh, const Field<double> &nu, const Range &rows)
    {
      const Layout &layout = mesh.layout;
      const Index n = length(mesh.nodes);
      NodeGap steepest;
      mesh.domain.for_each_whole_run(
        layout, rows,
        [&](const Index offset, const Index3 &first, const Index count, Index)
        {
          for (int d = 0; d < mesh.grid.dim; ++d)
          {
            if (d > 0 && first[d] % n == n - 1)
              continue;
            const double *own = nu.data() + offset, *next = own + layout.stride(d);
            for (Index i = 0; i < count; ++i)
              if (const auto [low, high] = std::minmax(own[i], next[i]);
                  high > steepest.ratio * low && (d > 0 || i % n < n - 1))
                steepest = {high / low, with(first, 0, first[0] + i), d};
          }
        });
      return steepest;
    }

    /// Where the function jumps in a gap, if it does.
    std::optional<Position> jump_in(const BrickMesh &mesh, const Sampler &function,
                                    const NodeGap &gap)
    {
      const Coordinates nodes =
        own_points(mesh.grid, mesh.partition, mesh.nodes, Inset::coefficient);
      Coordinates line = {
        {{nodes[0][gap.node[0]]}, {nodes[1][gap.node[1]]}, {nodes[2][gap.node[2]]}}};
      Interval ends = {line[gap.d][0], nodes[gap.d][gap.node[gap.d] + 1]};
      std::vector<double> values;
      for (int step = 0; step < JumpThresholds::bisections; ++step)
      {
        const double middle = (ends.lower + ends.upper) / 2;
        line[gap.d] = {ends.lower, middle, ends.upper};
        function.unchecked(line, values);
        const double below = std::abs(std::log(values[1] / values[0])),
                     above = std::abs(std::log(values[2] / values[1]));
        if (!(std::max(below, above) > std::log(JumpThresholds::least_ratio)))
          return std::nullopt;
        (below > above ? ends.upper : ends.lower) = middle;
      }

      // One that stays at a node is a zero or a pole on a wall, such as that of ν = x.
      if (ends.lower == nodes[gap.d][gap.node[gap.d]] ||
          ends.upper == nodes[gap.d][gap.node[gap.d] + 1])
        return std::nullopt;
      return Position{line[0][0], line[1][0], line[2][0]};
    }
  } // namespace

  std::vector<std::string> hidden_jump_warnings(const BrickMesh &mesh,
                                                const DiffusivitySamplers &given,
                                                const std::array<SampledField, 3> &sampled)
  {
    std::vector<std::string> warnings;
    for (int d = 0; d < mesh.grid.dim && warnings.empty(); ++d)
    {
      if (!sampled[d].values || sampled[d].values.is_per_cell() || given[d].constant() ||
          given[d].is_sampled() || (d > 0 && sampled[d].values == sampled[0].values))
        continue;
      std::vector<double> places;
      try
      {
        mesh.communicator().collectively(
          [&]
          {
            NodeGap gap;
            for (const NodeGap &found :
                 results_in_parallel(mesh.layout.n_rows(), 3 * mesh.layout.row,
                                     [&](const Range rows) {
                                       return steepest_gap(mesh, *sampled[d].values.values, rows);
                                     }))
              gap = found.ratio > gap.ratio ? found : gap;
            if (const auto place = gap.ratio > JumpThresholds::least_ratio
                                     ? jump_in(mesh, given[d], gap)
                                     : std::nullopt)
              places.assign(place->begin(), place->end());
          });
      }
      catch (const InvalidInput &)
      {
        continue; // It need only hold at the nodes.
      }
      places = mesh.communicator().gather(places);
      if (!places.empty())
        warnings.push_back(text(given[d].name(), " jumps inside a cell, near the point ",
                                point_text({places[0], places[1], places[2]}, mesh.grid.dim),
                                ", so u has an error of first order, and the solve may be slow. To "
                                "keep the full order, give one side as a Material with a Shape."));
    }
    return warnings;
  }
} // namespace SchwarzMG::internal
