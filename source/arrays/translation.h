#pragma once

// A caller's description as the core's. Unless they say so, these functions do not communicate.

#include "arrays/array_fields.h"

#include "solvers/problem/description.h"

#include <schwarzmg/solvers/report.h>

namespace SchwarzMG::internal
{
  /// `material` is the name of the one that it belongs to, or empty.
  DiffusivitySamplers translate(const Diffusivity &nu, ArrayFields &fields,
                                const std::string &material = "");

  /// As results and messages call them, such as "Material 1".
  std::vector<std::string> names_of(const std::vector<Material> &materials);

  std::vector<MaterialDescription> translate(const std::vector<Material> &materials,
                                             ArrayFields &fields);

  std::vector<SolidShape> translate(const std::vector<Solid> &solids, ArrayFields &fields);
  ProblemDescription translate(const ArrayProblem &problem, const Grid &grid,
                               const Element &element, ArrayFields &fields);

  Loads translate(const ArrayLoads &loads, const Boundary &boundary, const Bodies &materials,
                  ArrayFields &fields);

  /// Throws InvalidInput unless the ranks agree in what is no field. Collective.
  void require_alike(const Communicator &communicator, const ProblemDescription &description);
  void require_alike(const Communicator &communicator, const Loads &loads);

  /// About what is given for z in 2D.
  std::vector<std::string> idle_z_warnings(const Diffusivity &nu, int dim);
  std::vector<std::string> idle_z_warnings(const ArrayProblem &problem);

  /// Throws InvalidInput if the edges, the coordinates, the element or the settings are unusable.
  Grid checked_grid(const ArrayProblem &problem, const Element &element, const Settings &settings);

  /// The other way round: what SolveFailed says.
  std::string failure_text(const Report &report);
} // namespace SchwarzMG::internal
