#pragma once

#include "cut/quadrature/implicit_rule.h"

#include <optional>

// The first half of an implicit rule: the division of a box until each part has a direction in
// which its surfaces are graphs.
namespace SchwarzMG::internal
{
  /// A function at whose roots the lines of a rule are split.
  struct Divider
  {
    Polynomial function;
    std::optional<Index> number; ///< Its place in the Signs. A ridge has none.
  };

  /// Functions on some box, and the signs of those that have no root in it.
  struct Dividers
  {
    std::vector<Divider> functions;
    Signs signs = {};

    /// Where the integrand has kinks besides. Only a box with one direction has any.
    std::vector<double> kinks = {};

    /// Keeps the function only if it may have a root.
    void add(Polynomial function, std::optional<Index> number);

    /// On a line, the domain may be pinched off where a function only touches 0.
    void add_touches(const Polynomial &function, int d);
  };

  /// A part of a box, with its functions in coordinates that run from -1 to 1 again.
  struct MonotoneBox
  {
    Position centre = {}, half = {1, 1, 1};
    Dividers dividers;

    int direction = 0;

    /// The least ratio of the slopes that a function has in that direction within the box. It
    /// tells how far away a surface turns back, and is 0 if no direction was found.
    double evenness = 1;

    /// The dividers of the other directions.
    Dividers base = {};

    double share() const { return half[0] * half[1] * half[2]; }
  };

  /// Without a `label`, all functions count. With a `surface`, only the boxes that it cuts are
  /// kept.
  std::vector<MonotoneBox> monotone_boxes(Dividers dividers, const Axes &axes,
                                          const Labeling &label, std::optional<Index> surface);
} // namespace SchwarzMG::internal
