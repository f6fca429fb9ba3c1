#pragma once

#include "input/body_input.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// The section Boundary.
  struct BoundaryInput
  {
    static void declare(Parameters &parameters);

    /// With `has_axis`, the wall X lower takes nothing of the section.
    BoundaryInput(const Parameters &parameters, const Constants &constants, int dim, bool has_axis);

    /// Its solids lack their cells and shapes, since files need a mesh.
    Geometry geometry;

    /// The whole geometry. `labels` are those of the Label file, if there is one.
    Geometry geometry_with(const std::optional<Sampler> &labels, FieldContext &context) const;

    std::vector<BodyInput> solids;

    /// The g of each part, in the order of Boundary::parts.
    std::vector<Sampler> values;

  private:
    void parse_patch(const Parameters &parameters, const Constants &constants, int dim,
                     const std::string &section);

    /// Reads Type and Robin coefficient, and appends Value to `values`.
    BoundaryPart parse_part(const Parameters &parameters, const Constants &constants, int dim,
                            PartKind kind, const std::string &section);
  };

  extern const Names<WallType> wall_type_names;
} // namespace SchwarzMG::internal
