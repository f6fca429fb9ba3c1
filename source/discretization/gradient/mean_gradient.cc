#include "discretization/gradient/mean_gradient.h"

#include "base/text.h"
#include "discretization/parts/part_terms.h"

namespace SchwarzMG::internal
{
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

  void add_mean_gradient(const LaplaceOperator<double> &matrix, const Position &mean_gradient,
                         Field<double> &b, DataFluxes &fluxes)
  {
    const Space &space = matrix.space;
    const Position periods = period_jumps(space.mesh.grid, mean_gradient);
    if (periods == Position{})
      return;
    if (space.boundary().has_open_walls())
      throw InvalidInput("A mean gradient does not go with open walls, beyond which u decays. "
                         "Solve for u - E.x, with the vector source -(nu - nu outside) E.",
                         Argument::mean_gradient);

    // That of u from a cell to the one beyond a face.
    const auto period_at = [&](const Index3 &cell, const int face)
    {
      const int d = face / 2, side = face % 2;
      return space.partition().on_whole_axes(cell)[d] == side * (space.axes[d].n_cells() - 1)
               ? (2 * side - 1) * periods[d]
               : 0;
    };
    std::vector<Index3> cells;
    for_each_index(space.layout.n_cells,
                   [&](const Index3 &cell)
                   {
                     for (int face = 0; face < 2 * space.dim; ++face)
                       if (period_at(cell, face) != 0)
                         return cells.push_back(cell);
                   });
    const FaceDataSource jumps = [&](const ElementFace &face,
                                     const auto &points) -> std::optional<FaceData>
    {
      const double jump =
        face.outside && face.of_cell ? period_at(face.inside.cell, *face.of_cell) : 0;
      if (jump == 0)
        return std::nullopt;
      const Index n = points().size();
      return FaceData{std::vector(n, jump), std::vector(n, 0.)};
    };
    for (const auto &terms : terms_of(matrix))
      terms->add_face_data(cells, jumps, b, fluxes);
  }
} // namespace SchwarzMG::internal
