#pragma once

#include "input/body_input.h"
#include "solvers/problem/description.h"

namespace SchwarzMG::internal
{
  /// The section Boundary, and the Domain of the section Mesh, which is the first solid.
  struct BoundaryInput
  {
    static void declare(Parameters &parameters);

    /// With `has_axis`, the wall X lower takes nothing of the section.
    BoundaryInput(const Parameters &parameters, const Constants &constants, int dim, bool has_axis);

    /// Its solids and patches lack their places, since those need a mesh.
    Geometry geometry;

    /// The whole geometry. `labels` are those of the Label file, if there is one.
    Geometry geometry_with(const std::optional<Sampler> &labels, FieldContext &context) const;

    /// Adds those of the formulas for g and α.
    void add_zones(const Grid &grid, Geometry &posed) const;

    bool has_shapes() const;

    /// The g of each part, in the order of Boundary::parts.
    std::vector<Sampler> values;

  private:
    void parse_patch(const Parameters &parameters, const Constants &constants, int dim,
                     const std::string &section);

    /// Reads Type and Robin coefficient, and appends Value to `values`. Without a `wall` the part
    /// lies on a solid.
    BoundaryPart parse_part(const Parameters &parameters, const Constants &constants, int dim,
                            PartKind kind, const std::string &section, std::optional<int> wall);

    ShapeInput domain;
    std::vector<BodyInput> solids;
    std::vector<FormulaShapes> patch_places;

    /// A g or an α that varies, on a wall or else on a solid.
    struct Datum
    {
      FormulaShapes formula;
      std::optional<int> wall;
    };
    std::vector<Datum> data;

    Sampler parse_datum(const Parameter &parameter, const Constants &constants, int dim,
                        Admissible admissible, std::optional<int> wall, bool is_used);
  };

  extern const Names<WallType> wall_type_names;
} // namespace SchwarzMG::internal
