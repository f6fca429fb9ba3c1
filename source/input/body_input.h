#pragma once

#include "input/field_input.h"

namespace SchwarzMG::internal
{
  /// The parameters that say where a solid or a material is: Where, Label, Shape and Shape file.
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

    bool has_shape() const { return shape.has_value(); }

    /// `labels` are those of the Label file, if there is one. It does not communicate.
    CellSelection on_mesh(const std::optional<Sampler> &labels, FieldContext &context) const;

  private:
    BodyInput(const Parameters &parameters, std::string its_section, const Constants &constants,
              int dim);

    std::optional<Sampler> where;
    std::optional<double> label;
    std::string label_name;
    std::optional<ImplicitShape> shape; ///< That of a file lacks its level set.
    std::shared_ptr<const NamedArray> shape_file;
  };

  /// Throws InvalidInput if a section that selects nothing has a value, which is then a mistake.
  void refuse_if_used(const Parameters &parameters, const std::string &section,
                      const std::string &lack);
} // namespace SchwarzMG::internal
