#pragma once

#include "mesh/partition.h"
#include "open/line_points.h"
#include "open/time_rule.h"

#include <memory>

namespace SchwarzMG::internal
{
  /// Values at the Gauss points of all open walls, wall by wall and with the lower direction
  /// running fastest. Every rank has them all.
  using WallValues = std::vector<double>;

  /// The two directions along the walls across `d`, and then `d`.
  inline std::array<int, 3> wall_order(const int d)
  {
    return {d == 0 ? 1 : 0, d == 2 ? 1 : 2, d};
  }

  /**
   * The potential on the open walls of sources in the box and of layers on those walls, for the
   * operator λ - Δ in empty space.
   *
   * Each term of the TimeRule is a Kronecker product of 1D heat kernels, of which only the row of
   * the wall is needed across it. At early times they are banded. At late ones they are smooth, so
   * the sources are first gathered on the few points of some Panels, level by level, and the result
   * is interpolated back. A rank treats its own sources, and only the values on the walls are
   * summed.
   */
  class WallPotential
  {
  public:
    /// The r of a logarithmic potential is measured in `log_unit`.
    WallPotential(std::vector<EndlessAxis> its_axes, const ReferenceCell &reference,
                  const Partition &partition, double log_unit);

    const std::vector<EndlessAxis> axes;
    const TimeRule rule;

    /// The entries of a wall in the WallValues. It has none unless it is open.
    Range entries(const int wall) const { return {starts[wall], starts[wall + 1]}; }
    Index n_entries() const { return starts.back(); }

    /// The sources are numbered as in CellLine. On its own wall a double layer gives the mean of
    /// both sides. Sources may be left out whose magnitudes sum to `negligible`. Collective.
    WallValues apply(const std::vector<BoxView> &sources, SourceKind kind, double net_source,
                     double reaction, double negligible = 0);

  private:
    /// One axis on one level.
    struct Line
    {
      Index n_targets = 1;
      std::optional<BandMatrix> from_finer, to_finer; ///< Not set if the points are the same.
      std::vector<BandMatrix> along;                  ///< [term]
      std::array<std::vector<BandMatrix>, 2> across;  ///< [side][group of terms], with a row each.
    };

    struct Level
    {
      Range terms;
      std::array<std::shared_ptr<const Line>, 3> lines;
      BoxArray sources;
      std::array<BoxArray, 6> walls; ///< In the wall_order().
    };

    /// Adds the level that has these points, from the finer ones.
    void add_level(Range terms, const std::vector<std::shared_ptr<const LinePoints>> &points,
                   const std::vector<std::shared_ptr<const LinePoints>> &finer,
                   const Partition &partition);
    Line make_line(int d, Range terms, const LinePoints &points) const;

    BoxView gather(const std::vector<BoxView> &finer, Level &level);

    /// It leaves out what adds less than `negligible` to the integral over the wall.
    void add_terms(const std::vector<BoxView> &sources, const std::vector<double> &weights,
                   double negligible, int wall, Level &level);
    void add_to_finer(const Level &level, int wall, BoxArray &finer);

    const Communicator &communicator;
    std::array<Index, 7> starts = {};
    std::vector<Level> levels; ///< From the cells on.
    std::array<BoxArray, 6> contracted;
    std::array<BoxArray, 2> scratch;
  };
} // namespace SchwarzMG::internal
