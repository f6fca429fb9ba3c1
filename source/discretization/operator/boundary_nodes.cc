#include "discretization/operator/boundary_nodes.h"

namespace SchwarzMG::internal
{
  void for_each_boundary_node(const Space &space, const Boundary &boundary,
                              const Coefficients<double> *coefficients, const Index s,
                              const std::function<void(const BoundaryNode &)> &visit)
  {
    const Sheet &sheet = boundary.sheets()[s];
    const int d = sheet.d;
    const Layout &layout = space.layout;
    const Axis &axis = space.axes[d];
    const Index layer = space.partition().cells(d).begin + sheet.bounds[d].begin;
    const double own_penalty = axis.penalty(axis.widths[layer]);
    const double face_penalty = axis.inner_face(layer + sheet.side).penalty;
    const WallType type = boundary.parts[sheet.part].type;
    const std::vector<double> of_wall = {axis.walls[sheet.side].robin_coefficient};
    const std::vector<double> &alpha =
      coefficients != nullptr ? (*coefficients->robin)[s] : of_wall;

    Index number = 0;
    for (const Index3 &cell : sheet.cells)
      for_each_index(
        with(layout.nodes_per_cell, d, 1),
        [&](Index3 node)
        {
          double area = 1;
          for (int e = 0; e < 3; ++e)
          {
            node[e] += cell[e] * layout.nodes_per_cell[e];
            area *= e == d ? 1. : space.masses[e][node[e]];
          }
          const Index line = layout.offset(node);
          const double nu = coefficients == nullptr
                              ? 1.
                              : value_at_side(space, coefficients->nu[d]->data() + line,
                                              layout.stride(d), sheet.side);
          const BoundaryTerms terms =
            boundary_terms(type, alpha[alpha.size() == 1 ? 0 : number], nu, axis.widths[layer],
                           own_penalty, face_penalty);
          visit({number, with(node, d, cell[d] + sheet.side), line, area, axis.widths[layer] / 2,
                 nu, terms, terms.matrix.nu * face_penalty + terms.matrix.alpha});
          ++number;
        });
  }
} // namespace SchwarzMG::internal
