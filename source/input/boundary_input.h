#pragma once

#include "input/field_input.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// The section Boundary. It reads Mesh/Label file too.
  struct BoundaryInput
  {
    static void declare(Parameters &parameters);
    BoundaryInput(const Parameters &parameters, const Constants &constants, int dim);

    /// All but the solids that a label selects, which need a mesh.
    Geometry geometry;

    /// The whole geometry. It does not communicate.
    Geometry geometry_on(FieldContext &context) const;

    /// The g of each part, in the order of Boundary::parts.
    std::vector<Sampler> values;

  private:
    struct Label
    {
      Index solid; ///< Into geometry.solids.
      double value;
      const Parameter *parameter;
    };

    void parse_patch(const Parameters &parameters, const Constants &constants, int dim, int number);
    void parse_solid(const Parameters &parameters, const Constants &constants, int dim, int number);

    /// Reads Type and Robin coefficient, and appends Value to `values`.
    BoundaryPart parse_part(const Parameters &parameters, const Constants &constants, int dim,
                            PartKind kind, const std::string &name);

    std::shared_ptr<const NamedArray> label_file;
    std::vector<Label> labels;
  };

  extern const Names<WallType> wall_type_names;
} // namespace SchwarzMG::internal
