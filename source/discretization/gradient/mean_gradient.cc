#include "discretization/gradient/mean_gradient.h"

#include "base/text.h"
#include "discretization/pieces/interface_loads.h"
#include "discretization/pieces/piece_loads.h"

#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The terms of a jump on the open cells at one end of an axis, if this brick has it.
    void add_period_to_cells(const Space &space,
                             const std::optional<Coefficients<double>> &coefficients, const int d,
                             const int side, const double jump, Field<double> &b)
    {
      const Layout &layout = space.layout;
      const Axis &axis = space.axes[d];
      const Index layer = side * (layout.n_cells[d] - 1), end = side * axis.n_cells();
      if (space.partition().is_idle() || space.partition().cells(d).begin + layer + side != end)
        return;
      std::set<Index3> before_solids;
      for (const Sheet &sheet : space.boundary().sheets())
        if (sheet.d == d && sheet.side == side && sheet.layer() == layer &&
            space.boundary().part_of(sheet).kind != PartKind::cut)
          before_solids.insert(sheet.cells.begin(), sheet.cells.end());

      for_each_index(
        with(layout.n_nodes, d, 1),
        [&](const Index3 &line)
        {
          Index3 cell;
          double load = jump;
          for (int e = 0; e < 3; ++e)
          {
            cell[e] = e == d ? layer : line[e] / layout.nodes_per_cell[e];
            load *= e == d ? 1 : space.masses[e][line[e]];
          }
          if (!space.boundary().is_open(cell) || before_solids.count(cell) > 0)
            return;
          const FaceForm form(coefficients ? coefficients->terms(d, with(line, d, layer + side))
                                           : axis.terms(end),
                              axis.face_penalty(end));
          for (Index i = 0; i < space.reference.n; ++i)
            b[layout.offset(with(line, d, layer * space.reference.n + i))] +=
              form({load, 0}, face_trace(space.reference, axis.widths[end - side], side, i));
        });
    }

    /// The same on the pieces that a whole cell has beyond such an end.
    void add_periods_to_couplings(const PieceMatrix &matrix, const Position &periods, Block &loads)
    {
      const PieceMesh &mesh = *matrix.forms->space.pieces();
      for (Index c = 0; c < length(mesh.couplings); ++c)
      {
        const Coupling &coupling = mesh.couplings[c];
        const int d = coupling.face / 2, side = coupling.face % 2;
        if (mesh.on_whole_axes(coupling.cell)[d] != side * (mesh.grid.n_cells()[d] - 1))
          continue;
        std::vector<double> terms;
        for (const PieceMatrix::FaceNode &node : matrix.face_nodes[c])
          terms.push_back((1 - 2 * side) * periods[d] * node.value_load);
        std::get<PackedBlocks<double>>(matrix.face_values)
          .Tvmult_add(c, loads[coupling.piece], terms.data());
      }
    }
  } // namespace

  Position period_jumps(const Grid &grid, const Position &mean_gradient)
  {
    Position jumps = {};
    for (int d = 0; d < 3; ++d)
    {
      if (mean_gradient[d] == 0)
        continue;
      const auto refuse = [&](const std::string &reason)
      {
        throw InvalidInput(
          text("The mean gradient is ", mean_gradient[d], " in ", "xyz"[d], reason),
          Argument::mean_gradient);
      };
      if (!std::isfinite(mean_gradient[d]))
        refuse(". It must be finite.");
      if (d >= grid.dim)
        refuse(", but a problem of Dimension 2 has no z.");
      if (!grid.periodic[d])
        refuse(", but those walls are not periodic. Make them periodic, or give them values.");
      jumps[d] = mean_gradient[d] * grid.extent(d);
    }
    return jumps;
  }

  void add_mean_gradient(const Space &space,
                         const std::optional<Coefficients<double>> &coefficients,
                         const Position &mean_gradient, Field<double> &b, DataFluxes &fluxes)
  {
    const Position periods = period_jumps(space.mesh.grid, mean_gradient);
    if (periods == Position{})
      return;
    if (space.boundary().has_open_walls())
      throw InvalidInput("A mean gradient does not go with open walls, beyond which u decays. "
                         "Solve for u - E.x, with the vector source -(nu - nu outside) E.",
                         Argument::mean_gradient);
    for (int face = 0; face < 2 * space.dim; ++face)
      if (periods[face / 2] != 0)
        add_period_to_cells(space, coefficients, face / 2, face % 2, periods[face / 2], b);
    if (space.pieces() == nullptr)
      return;
    const PieceMatrix &matrix = *coefficients->pieces;
    Block loads(length(space.pieces()->pieces), space.n_modes());
    add_inner_loads(*matrix.forms, InnerData(space.mesh, {}, periods), loads);
    add_periods_to_couplings(matrix, periods, loads);
    add_further_loads(*matrix.forms, loads, b, fluxes);
  }
} // namespace SchwarzMG::internal
