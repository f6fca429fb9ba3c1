#include "discretization/operator/boundary_nodes.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// Gauss nodes extrapolate ν to a face, and where that exceeds their own they need more
    /// penalty.
    double share_at(const Space &space, const double *line, const Index stride, const double nu)
    {
      double least = nu;
      for (Index i = 0; i < space.reference.n && space.reference.element.basis == Basis::gauss; ++i)
        least = std::min(least, line[i * stride]);
      return std::min(1., coupling_share(space.mesh.penalty_factor) * nu / least);
    }
  } // namespace

  void for_each_boundary_node(const Space &space,
                              const std::optional<Coefficients<double>> &coefficients,
                              const Index s, const std::function<void(const BoundaryNode &)> &visit,
                              const std::optional<Range> &faces)
  {
    const Boundary &boundary = space.boundary();
    const Sheet &sheet = boundary.sheets()[s];
    const int d = sheet.d;
    const Layout &layout = space.layout;
    const Axis &axis = space.axes[d];
    const Index layer = space.partition().cells(d).begin + sheet.layer();
    const double own_penalty = axis.penalty(axis.widths[layer]);
    const double face_penalty = axis.face_penalty(layer + sheet.side);
    const WallType type = boundary.part_of(sheet).type;
    const std::vector<double> of_wall = {axis.walls[sheet.side].robin_coefficient};
    const std::vector<double> &alpha = coefficients ? (*coefficients->robin)[s] : of_wall;

    const auto [first, end] = faces.value_or(Range{0, length(sheet.cells)});
    Index number = first * product(with(layout.nodes_per_cell, d, 1));
    for (Index face = first; face < end; ++face)
      for_each_index(
        with(layout.nodes_per_cell, d, 1),
        [&, &cell = sheet.cells[face]](Index3 node)
        {
          double area = axis.face_weight(layer + sheet.side);
          for (int e = 0; e < 3; ++e)
          {
            node[e] += cell[e] * layout.nodes_per_cell[e];
            area *= e == d ? 1. : space.masses[e][node[e]];
          }
          const Index line = layout.offset(node);
          const double *along = coefficients ? &coefficients->nu[d][node] : nullptr;
          const Index stride = coefficients ? coefficients->nu[d].stride(d) : 0;
          const double nu = coefficients ? value_at_side(space, along, stride, sheet.side) : 1.;
          const double share = coefficients && boundary.part_of(sheet).kind == PartKind::cut
                                 ? share_at(space, along, stride, nu)
                                 : 1;
          const BoundaryTerms terms =
            boundary_terms(type, alpha[alpha.size() == 1 ? 0 : number], nu, axis.widths[layer],
                           share * own_penalty, face_penalty);
          visit({number, with(node, d, cell[d] + sheet.side), line, area, axis.widths[layer] / 2,
                 nu, terms, FaceForm(terms.matrix, face_penalty).stiffness});
          ++number;
        });
  }
} // namespace SchwarzMG::internal
