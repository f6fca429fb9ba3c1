#include "discretization/space.h"

#include <cmath>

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
          axis.widths.push_back(domain.grid.width(d, cell) / domain.units.length);
        for (Wall &wall : axis.walls)
          wall.robin_coefficient *= domain.units.length / domain.units.diffusivity;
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

  double Space::volume() const
  {
    return domain.grid.volume() / std::pow(domain.units.length, dim);
  }

  double Space::balance(Field<double> &b) const
  {
    double total = 0;
    const double *values = b.data();
#pragma omp simd reduction(+ : total)
    for (Index i = 0; i < b.size(); ++i)
      total += values[i];
    const double shift = communicator().sum(total) / volume();
    for_each_node([shift, data = b.data()](const Index i, const double mass)
                  { data[i] -= shift * mass; });
    return shift;
  }

  void Space::remove_mean(Field<double> &u) const
  {
    double integral = 0;
    for_each_row(
      [&](const Index offset, const Index j, const Index k)
      {
        const double *row = u.data() + offset;
        const double *mass = masses[0].data();
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (Index i = 0; i < layout.n_nodes[0]; ++i)
          sum += mass[i] * row[i];
        integral += masses[1][j] * masses[2][k] * sum;
      });
    const double mean = communicator().sum(integral) / volume();
    for_each_node([mean, data = u.data()](const Index i, double) { data[i] -= mean; });
  }
} // namespace SchwarzMG::internal
