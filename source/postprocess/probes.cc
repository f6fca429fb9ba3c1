#include "postprocess/probes.h"

#include "base/text.h"
#include "solvers/points/singular_part.h"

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

    /// Fills the rows of the own points. Collective.
    void probe_own(const NodalField &field, const Placement &placement,
                   const PointTable<double> &values, const PointTable<double> &gradients)
    {
      const Field<double> smooth = field.singular ? field.smooth_part() : Field<double>();
      for (const auto &part : field.mesh->parts)
        part->evaluate(field.singular ? smooth : field.values, placement, values, gradients);
      if (field.singular)
        placement.for_each_site(
          [&](const ElementId &element, const Position &x, const Placement::Site &site)
          {
            const PointValue s =
              field.singular->at(element, {x}, SingularPart::AtSource::left_out)[0];
            if (values.n_columns > 0)
              values(site.point, 0) += s.value;
            for (int d = 0; d < field.mesh->grid.dim && gradients.n_columns > 0; ++d)
              gradients(site.point, d) += s.gradient[d];
          });
    }

    /// The same for the rows of all points. Collective.
    void probe_on_ranks(const NodalField &field, const Placement &placement, const Points &points,
                        const PointTable<double> &values, const PointTable<double> &gradients)
    {
      const Index n_values = values.n_columns,
                  n_slopes = gradients.n_columns > 0 ? field.mesh->grid.dim : 0,
                  width = n_values + n_slopes;
      std::vector<double> rows(points.n_points * width);
      probe_own(field, placement, {rows.data(), points.n_points, n_values, width},
                {rows.data() + n_values, points.n_points, n_slopes, width});
      field.mesh->communicator().sum(rows.data(), length(rows));
      for_each_in_parallel(points.n_points, width,
                           [&](const Index p)
                           {
                             for (Index c = 0; c < width; ++c)
                               (c < n_values ? values(p, c) : gradients(p, c - n_values)) =
                                 rows[p * width + c];
                           });
    }
  } // namespace

  void check_probes(const Domain &domain, const std::vector<Position> &points)
  {
    const Points table = view_of(points);
    refuse_stray(Placement(domain, table, OnFace::above), table, domain.pieces().dim);
  }

  void probe(const NodalField &field, const Points &points, const PointTable<double> &values,
             const PointTable<double> &gradients)
  {
    const int dim = field.mesh->grid.dim;
    const Placement placement(field.mesh->domain, points, OnFace::above);
    refuse_stray(placement, points, dim);
    if (values.n_columns + gradients.n_columns == 0)
      return;
    if (field.mesh->communicator().size() == 1)
      probe_own(field, placement, values, gradients);
    else
      probe_on_ranks(field, placement, points, values, gradients);
    for (int d = 0; d < dim && values.n_columns > 0; ++d)
      for (Index p = 0; p < points.n_points && field.mean_gradient[d] != 0; ++p)
        values(p, 0) +=
          field.mean_gradient[d] * (points(p, d) - wrapped(field.mesh->grid, d, points(p, d)));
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
