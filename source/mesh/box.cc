#include <schwarzmg/mesh/box.h>

#include "base/text.h"
#include "mesh/grid.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG
{
  template <int dim>
  Box<dim> Box<dim>::uniform(const std::array<double, dim> &lower_corner,
                             const std::array<double, dim> &upper_corner,
                             const std::array<unsigned int, dim> &n_cells)
  {
    Box box;
    for (int d = 0; d < dim; ++d)
    {
      for (unsigned int i = 0; i < n_cells[d]; ++i)
        box.edges[d].push_back(lower_corner[d] +
                               (upper_corner[d] - lower_corner[d]) * i / n_cells[d]);
      box.edges[d].push_back(upper_corner[d]);
    }
    return box;
  }

  template <int dim>
  void Box<dim>::check() const
  {
    if (!parameter_error.empty())
      throw InvalidInput(parameter_error);
    for (int d = 0; d < dim; ++d)
      internal::check_edges(edges[d], internal::text(internal::axis_letter(d), " edges"));
  }

  template struct Box<2>;
  template struct Box<3>;
} // namespace SchwarzMG
