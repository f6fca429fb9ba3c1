#include "postprocess/probes.h"

#include "base/text.h"
#include "discretization/points/placement.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    void refuse_stray(const Placement &placement, const Points &points, const int dim)
    {
      if (placement.stray)
        throw InvalidInput(
          text("The point ", point_text(position_of(points, *placement.stray, dim), dim),
               " is inside a solid, where there is no u. Move it into the domain."),
          Argument::points);
    }

    /// Fills the rows of the own points.
    void probe_own(const NodalField &field, const Placement &placement,
                   const PointTable<double> &values, const PointTable<double> &gradients)
    {
      const int dim = field.grid.dim, n_slopes = gradients.n_columns > 0 ? dim : 0;
      const PointBasis basis(dim, field.reference.rule.points);
      const PointKernels kernels =
        dispatch_width([&](auto bits) { return point_kernels<bits>(field.reference.n); });
      const Index per_cell = product(field.layout.nodes_per_cell);
      const PerThread<std::vector<double>> cells;
      placement.for_each_batch(
        per_cell / 16,
        [&](const Index3 &cell, PointBatch &batch, const Placement::Site *sites)
        {
          for (Index i = 0; i < batch.count; ++i)
            __builtin_prefetch(
              n_slopes > 0 ? &gradients(sites[i].point, 1) : &values(sites[i].point, 0), 1);
          double *nodal = cells.own(per_cell).data();
          read_cell(field.layout, field.values, cell, nodal);
          (n_slopes > 0 ? kernels.set_values_and_slopes : kernels.set_values)(basis, nodal, batch);
          for (Index i = 0; i < batch.count && values.n_columns > 0; ++i)
            values(sites[i].point, 0) = batch.values[i];
          for (int d = 0; d < n_slopes; ++d)
          {
            const double scale = 2 / field.grid.width(d, field.partition.on_whole_axes(cell)[d]);
            for (Index i = 0; i < batch.count; ++i)
              gradients(sites[i].point, d) = scale * batch.slopes[d][i];
          }
        });
      placement.for_each_piece_batch(
        [&](const Index piece, const std::vector<Position> &xi, const Placement::Site *sites)
        {
          const std::vector<double> found =
            values.n_columns > 0 ? field.on_piece(field.values, piece, xi) : std::vector<double>();
          for (Index i = 0; i < length(found); ++i)
            values(sites[i].point, 0) = found[i];
          const std::vector<Position> slopes =
            n_slopes > 0 ? field.gradients_on_piece(piece, xi) : std::vector<Position>();
          for (Index i = 0; i < length(slopes); ++i)
            for (int d = 0; d < dim; ++d)
              gradients(sites[i].point, d) = slopes[i][d];
        });
    }

    /// The same for the rows of all points. Collective.
    void probe_on_ranks(const NodalField &field, const Placement &placement, const Points &points,
                        const PointTable<double> &values, const PointTable<double> &gradients)
    {
      const Index n_values = values.n_columns,
                  n_slopes = gradients.n_columns > 0 ? field.grid.dim : 0,
                  width = n_values + n_slopes;
      std::vector<double> rows(points.n_points * width);
      probe_own(field, placement, {rows.data(), points.n_points, n_values, width},
                {rows.data() + n_values, points.n_points, n_slopes, width});
      field.communicator.sum(rows.data(), length(rows));
      for_each_in_parallel(points.n_points, width,
                           [&](const Index p)
                           {
                             for (Index c = 0; c < width; ++c)
                               (c < n_values ? values(p, c) : gradients(p, c - n_values)) =
                                 rows[p * width + c];
                           });
    }
  } // namespace

  void check_probes(const Grid &grid, const Partition &partition, const Boundary &boundary,
                    const std::vector<Position> &points)
  {
    const PointDomain domain{grid, partition, boundary.pieces(),
                             [&](const Index3 &cell) { return boundary.is_open(cell); }};
    const Points table = view_of(points);
    refuse_stray(Placement(domain, table, OnFace::above), table, grid.dim);
  }

  void probe(const NodalField &field, const Points &points, const PointTable<double> &values,
             const PointTable<double> &gradients)
  {
    const int dim = field.grid.dim;
    PointDomain domain{field.grid, field.partition, field.pieces.get(), nullptr};
    if (field.solids || field.pieces)
      domain.is_open = [&](const Index3 &cell) { return field.is_open(cell); };
    const Placement placement(domain, points, OnFace::above);
    refuse_stray(placement, points, dim);
    if (values.n_columns + gradients.n_columns == 0)
      return;
    if (field.communicator.size() == 1)
      probe_own(field, placement, values, gradients);
    else
      probe_on_ranks(field, placement, points, values, gradients);
    for (int d = 0; d < dim && values.n_columns > 0; ++d)
      for (Index p = 0; p < points.n_points && field.mean_gradient[d] != 0; ++p)
        values(p, 0) +=
          field.mean_gradient[d] * (points(p, d) - wrapped(field.grid, d, points(p, d)));
  }

  bool leaves_period(const Grid &grid, const Points &points)
  {
    for (int d = 0; d < grid.dim; ++d)
      for (Index p = 0; p < points.n_points && grid.periodic[d]; ++p)
        if (points(p, d) < grid.edges[d].front() || points(p, d) > grid.edges[d].back())
          return true;
    return false;
  }

  std::vector<Probe> probe(const NodalField &field, const std::vector<Position> &points)
  {
    constexpr Index width = sizeof(Probe) / sizeof(double);
    std::vector<Probe> probes(points.size());
    if (!points.empty())
      probe(field, view_of(points), {&probes[0].value, length(probes), 1, width},
            {probes[0].gradient.data(), length(probes), 3, width});
    return probes;
  }
} // namespace SchwarzMG::internal
