#pragma once

#include "cut/round/spheres.h"

namespace SchwarzMG::internal
{
  /// A connected part of a Chart with one label: what lies between two arcs over a range of u.
  struct Tile
  {
    Interval range;

    /// The lower and the upper. Each has the slope 1 on its arc, and rises with v there.
    std::array<Circle, 2> arcs;

    Signs signs; ///< Only those of the surfaces that decide its label are right.
    Index label;

    /// v on the lower or the upper arc.
    double height(int side, double u) const;

    /// (u, v) at these shares of its range and of its height.
    std::array<double, 2> place(double along, double across) const;

    bool holds(const std::array<double, 2> &place, double slack) const;
  };

  /// Tells where one surface hides another, as a ball hides all others of a union inside it.
  class Screens
  {
  public:
    Screens(const Labeling &label, Index n_surfaces);

    /// Whether `surface` changes no label on the side of `other` that has this sign.
    bool hides(const Index other, const bool is_negative, const Index surface) const
    {
      return hiders[surface][is_negative ? 1 : 0][other];
    }

    /// The same for any of the surfaces that are known to be positive, or negative.
    bool hides(const std::array<Signs, 2> &known, const Index surface) const
    {
      return hiders[surface][0].meets(known[0]) || hiders[surface][1].meets(known[1]);
    }

  private:
    std::vector<std::array<Signs, 2>> hiders;
  };

  /**
   * Divides what a chart has within the cell into tiles, and leaves out those with a negative
   * label. A line sweeps over the chart, and stops wherever two circles meet or one turns back.
   * Between two stops the circles keep their order, so one line of them gives all labels. Circles
   * that touch or coincide therefore need no cases of their own.
   *
   * The chart lies on the surface `own`, or else on a face. There is no result if another surface
   * coincides with `own`.
   */
  std::optional<std::vector<Tile>> tile_chart(const Chart &chart, const Spheres &spheres,
                                              std::optional<Index> own, const Screens &screens,
                                              const std::function<Index(const Signs &)> &label);
} // namespace SchwarzMG::internal
