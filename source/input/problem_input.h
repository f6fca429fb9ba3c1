#pragma once

#include "discretization/fields.h"
#include "input/boundary_input.h"

namespace SchwarzMG::internal
{
  /// All functions of a problem, ready for one mesh.
  struct PosedProblem
  {
    ProblemDescription description;
    Loads loads;
    std::optional<Sampler> exact;
  };

  /// The sections Problem and Boundary. It reads Mesh/Label file too.
  class ProblemInput
  {
  public:
    /// Declares Problem alone.
    static void declare(Parameters &parameters);

    /// Opens the data files. The parameters must outlive this object.
    ProblemInput(const Parameters &parameters, const Constants &constants, int dim, bool has_axis);

    const BoundaryInput boundary;
    const std::vector<BodyInput> materials;

    bool nu_may_vary() const;
    bool has_shapes() const;

    /// Whether the operator is known to be a Kronecker sum.
    bool is_separable() const;

    /// Checks the files and the point sources against the mesh. It does not communicate.
    PosedProblem pose(FieldContext &context, double penalty_factor) const;

  private:
    /// The parameters of a row of the table of fields, one for each owner.
    std::vector<std::string> paths_of(const FieldEntry &entry) const;

    /// Whether some material has a value of its own for a coefficient.
    bool is_replaced(const FieldEntry &entry) const;

    void use_paper_model(PosedProblem &problem) const;

    /// Those of the formulas of Problem and its materials.
    void add_zones(const Grid &grid, Geometry &geometry) const;

    const Parameters &parameters;
    int dim;
    std::map<std::string, FieldInput> fields;                    ///< By their paths.
    std::vector<std::pair<FormulaShapes, Zone::Scope>> formulas; ///< Those of `fields` that vary.
    std::shared_ptr<const NamedArray> label_file;
    std::vector<PointLoad> point_sources, listed_sources; ///< Typed, and from the file.
    std::optional<Sampler> exact;
    Position mean_gradient;
    bool is_paper_model;
  };

  /// The names of Problem/Constants.
  Constants constants_of(const Parameters &parameters);

  /// Reads "x, y, z", which is the value of `parameter` or a part of it.
  Position parse_point(const Parameter &parameter, const std::string &point,
                       const Constants &constants, int dim);
} // namespace SchwarzMG::internal
