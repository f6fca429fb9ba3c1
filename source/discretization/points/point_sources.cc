#include "discretization/points/point_sources.h"

#include "base/text.h"
#include "discretization/points/placement.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  void add_point_sources(const Space &space, const Points &sources, Field<double> &b)
  {
    const Layout &layout = space.layout;
    const Boundary &boundary = space.boundary();
    const auto name = [&](const Index p)
    { return "The point source at " + point_text(position_of(sources, p, space.dim), space.dim); };
    const auto strength = [&, column = sources.n_columns - 1](const Index p)
    { return sources(p, column); };
    for_each_in_parallel(sources.n_points, 1,
                         [&](const Index p)
                         {
                           if (!std::isfinite(strength(p)))
                             throw InvalidInput(text(name(p), " has the strength ", strength(p),
                                                     ". It must be finite."),
                                                Argument::points);
                         });
    PointDomain domain{space.mesh.grid, space.partition(), space.pieces(), nullptr};
    if (boundary.has_solids())
      domain.is_open = [&](const Index3 &cell) { return boundary.is_open(cell); };
    const Placement placement(domain, sources, OnFace::shared);
    if (placement.stray)
      throw InvalidInput(name(*placement.stray) + " is inside a solid. Move it into the domain.",
                         Argument::points);

    const double unit = space.units.matrix();
    const PointBasis basis(space.dim, space.reference.rule.points);
    const PointKernels kernels =
      dispatch_width([&](auto bits) { return point_kernels<bits>(space.reference.n); });
    const Index per_cell = product(layout.nodes_per_cell);
    const PerThread<std::vector<double>> cells;
    placement.for_each_batch(
      per_cell / 16,
      [&](const Index3 &cell, PointBatch &batch, const Placement::Site *sites)
      {
        for (Index i = 0; i < batch.count; ++i)
          batch.values[i] = sites[i].share * strength(sites[i].point);
        for (Index i = 0; i < batch.count; ++i)
          batch.values[i] /= unit;
        double *values = cells.own(per_cell).data();
        read_cell(layout, b, cell, values);
        kernels.add_to_cell(basis, batch, values);
        write_cell(layout, b, cell, values);
      });
    placement.for_each_piece_batch(
      [&](const Index piece, const std::vector<Position> &xi, const Placement::Site *sites)
      {
        Block table;
        space.pieces()->pieces[piece].basis.tabulate(xi.data(), nullptr, length(xi), table);
        for (Index p = 0; p < length(xi); ++p)
          for (Index i = 0; i < table.n_columns(); ++i)
            b[space.piece_offset(piece) + i] +=
              sites[p].share * strength(sites[p].point) / unit * table[p][i];
      });
  }
} // namespace SchwarzMG::internal
