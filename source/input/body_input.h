#pragma once

#include "input/shapes/formula_shapes.h"
#include "input/shapes/shape_input.h"

namespace SchwarzMG::internal
{
  /// The parameters that say where a solid or a material is: Where, Label and Shape.
  class BodyInput
  {
  public:
    /// `noun` is "solid" or "material".
    static void declare(Parameters &parameters, const std::string &section,
                        const std::string &noun);

    /// The parts of one kind that select something, of which each wins over those before it.
    static std::vector<BodyInput> parse_all(const Parameters &parameters, const std::string &kind,
                                            const Constants &constants, int dim);

    std::string section;

    bool has_shape() const { return shape.is_set(); }

    /// What becomes of a Shape that lies on cell faces. A Where there selects whole cells.
    enum class OnFaces
    {
      surface,
      whole_cells
    };

    /// `labels` are those of the Label file, if there is one. It does not communicate.
    CellSelection on_mesh(const std::optional<Sampler> &labels, OnFaces of_shape,
                          FieldContext &context) const;

  private:
    BodyInput(const Parameters &parameters, std::string its_section, const Constants &constants,
              int dim);

    std::optional<FormulaShapes> where;
    std::optional<double> label;
    std::string label_name;
    ShapeInput shape;
  };

  /// Throws InvalidInput if a section that selects nothing has a value, which is then a mistake.
  void refuse_if_used(const Parameters &parameters, const std::string &section,
                      const std::string &lack);
} // namespace SchwarzMG::internal
