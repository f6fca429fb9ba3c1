#include "discretization/space/space.h"

namespace SchwarzMG::internal
{
  namespace
  {
    std::vector<Axis> make_axes(const Domain &domain, const ReferenceCell &reference,
                                const double penalty_scale)
    {
      std::vector<Axis> axes;
      for (int d = 0; d < domain.grid.dim; ++d)
      {
        Axis axis{reference,
                  {},
                  {domain.walls[2 * d], domain.walls[2 * d + 1]},
                  penalty_scale * domain.penalty_factor};
        for (Index cell = 0; cell < domain.grid.n_cells()[d]; ++cell)
          axis.widths.push_back(domain.grid.width(d, cell) / domain.units.length[d]);
        for (Wall &wall : axis.walls)
          wall.robin_coefficient /= domain.units.flux(d);
        axes.push_back(std::move(axis));
      }
      return axes;
    }

    std::array<std::vector<double>, 3> own_masses(const Space &space)
    {
      std::array<std::vector<double>, 3> masses;
      for (int d = 0; d < 3; ++d)
        for (Index i = 0; i < space.layout.n_nodes[d]; ++i)
          masses[d].push_back(d < space.dim ? space.axes[d].mass(space.first_node(d) + i) : 1.);
      return masses;
    }
  } // namespace

  Space::Space(const Domain &domain, const Element &element, const Index3 &overlap,
               const double penalty_scale)
    : domain(domain), dim(domain.grid.dim), reference(element),
      layout(domain.partition, reference.nodes_per_cell(dim), overlap),
      axes(make_axes(domain, reference, penalty_scale)), masses(own_masses(*this))
  {
  }

  bool Space::is_singular() const
  {
    return std::all_of(axes.begin(), axes.end(),
                       [](const Axis &axis) { return axis.is_singular(); });
  }
} // namespace SchwarzMG::internal
