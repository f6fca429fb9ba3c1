#pragma once

#include "solvers/problem/description.h"

#include <schwarzmg/solvers/settings.h>

namespace SchwarzMG::internal
{
  /// The bricks of a problem. Collective.
  Partition cut_box(const Description &description, const Communicator &communicator,
                    const Settings &settings);

  /// All that a solver keeps when its coefficients change: the bricks, the boundary and the layout.
  struct Discretization
  {
    /// The coefficients only guide where the bricks are cut.
    Discretization(const Description &description, const Communicator &communicator,
                   const Settings &settings);
    Discretization(const Discretization &) = delete;
    Discretization &operator=(const Discretization &) = delete;

    const Grid grid;
    const Element element;
    const std::array<Wall, 6> walls;
    const double penalty_factor;
    const Partition partition;
    const Boundary boundary;
    const std::vector<std::string> warnings; ///< About the geometry.
    const std::vector<double> nodes;         ///< Of the reference cell.
    const SheetValues
      robin; ///< α is read once, since a caller's function need not outlive the set-up.
    const Index3 margins;
    const Layout layout;

    const Communicator &communicator() const { return partition.communicator(); }
  };
} // namespace SchwarzMG::internal
