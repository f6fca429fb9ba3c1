#pragma once

#include "input/field_input.h"

namespace SchwarzMG::internal
{
  /// The parameters Shape and Shape file, by which a solid or a material has an exact surface.
  class ShapeInput
  {
  public:
    static void declare(Parameters &parameters, const std::string &section);

    /// Empty if the section has neither. It opens the file.
    static std::optional<ShapeInput> parse(const Parameters &parameters, const std::string &section,
                                           const Constants &constants, int dim);

    /// It does not communicate.
    ImplicitShape on_mesh(FieldContext &context) const;

  private:
    ImplicitShape shape; ///< That of a file lacks its level set.
    std::shared_ptr<const NamedArray> file;
  };
} // namespace SchwarzMG::internal
