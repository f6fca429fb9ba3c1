#pragma once

#include "discretization/shapes/primitives.h"
#include "input/field_input.h"

namespace SchwarzMG::internal
{
  /// A shape that the parameter `path` gives as a formula, or "`path` file" as a table or a field.
  class ShapeInput
  {
  public:
    /// Declares those two, and the scale and the offset of the file.
    static void declare(Parameters &parameters, const std::string &path,
                        const std::string &description);

    /// Opens the file.
    ShapeInput(const Parameters &parameters, const std::string &path, const Constants &constants,
               int dim);

    bool is_set() const { return shape.has_value(); }

    /// The least box around the bodies of a table.
    const std::optional<IntervalBox> &extent() const { return its_extent; }

    /// Null unless the file holds a level set.
    const std::shared_ptr<const NamedArray> &field_file() const { return field; }

    /// Empty unless it is set. It does not communicate.
    std::optional<ImplicitShape> on_mesh(FieldContext &context) const;

  private:
    std::optional<ImplicitShape> shape; ///< That of a field lacks its level set.
    std::shared_ptr<const NamedArray> field;
    std::optional<IntervalBox> its_extent;
  };

  /// How the coordinates of a file become those of the box.
  struct FileFrame
  {
    /// Declares "`path` scale" and "`path` offset".
    static void declare(Parameters &parameters, const std::string &path);

    /// Throws InvalidInput if one is set without a table.
    FileFrame(const Parameters &parameters, const std::string &path, const Constants &constants,
              int dim, bool has_table);

    double scale;
    Position offset = {};
  };
} // namespace SchwarzMG::internal
