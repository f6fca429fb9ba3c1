#pragma once

// A caller's description as the core's. None of these functions communicates.

#include "arrays/array_fields.h"
#include "discretization/operator/right_hand_side.h"
#include "solvers/problem/description.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::internal
{
  /// `owner` is like " of Material 1", or empty.
  DiffusivitySamplers translate(const Diffusivity &nu, int dim, ArrayFields &fields,
                                const std::string &owner = "");

  std::vector<MaterialDescription> translate(const std::vector<Material> &materials, int dim,
                                             ArrayFields &fields);

  std::vector<SolidShape> translate(const std::vector<Solid> &solids, ArrayFields &fields);
  ProblemDescription translate(const ArrayProblem &problem, const Grid &grid,
                               const Element &element, ArrayFields &fields);

  Loads translate(const ArrayLoads &loads, const Boundary &boundary, Index n_materials,
                  ArrayFields &fields);

  /// About what is given for z in 2D.
  std::vector<std::string> idle_z_warnings(const Diffusivity &nu, int dim);
  std::vector<std::string> idle_z_warnings(const ArrayProblem &problem);

  /// Throws InvalidInput if the edges, the coordinates, the element or the settings are unusable.
  Grid checked_grid(const ArrayProblem &problem, const Element &element, const Settings &settings);

  /// The other way round: what SolveFailed says.
  std::string failure_text(const Report &report);
} // namespace SchwarzMG::internal
