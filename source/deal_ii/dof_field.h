#pragma once

#include "io/nodal_field.h"

#include <deal.II/dofs/dof_handler.h>

namespace SchwarzMG::internal
{
  /// `u` is this rank's part of a vector on the DoFHandler.
  template <int dim>
  std::unique_ptr<NodalField> make_nodal_field(const dealii::DoFHandler<dim, dim> &dof_handler,
                                               const double *u);
} // namespace SchwarzMG::internal
