#pragma once

#include "discretization/boundary/boundary.h"
#include "postprocess/nodal_field.h"

namespace SchwarzMG::internal
{
  /**
   * For each solid with a shape, by name: the largest |∇u| at the quadrature points of its surface.
   * Collective.
   */
  std::vector<std::pair<std::string, double>> largest_surface_gradients(const NodalField &u);
} // namespace SchwarzMG::internal
