#pragma once

#include "base/communicator.h"

#include <schwarzmg/discretization/problem.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>

namespace SchwarzMG::internal
{
  template <int dim>
  std::unique_ptr<dealii::FiniteElement<dim>> make_finite_element(const Element &element);

  /// The Element of a DoFHandler. Throws InvalidInput with a cell and the reason if it has none.
  template <int dim>
  Element recognize_element(const dealii::DoFHandler<dim> &dof_handler,
                            const Communicator &communicator);
} // namespace SchwarzMG::internal
