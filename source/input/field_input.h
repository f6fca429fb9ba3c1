#pragma once

#include "input/syntax/parameters.h"
#include "io/read/field_survey.h"

namespace SchwarzMG::internal
{
  /// Where functions are to be evaluated, and what is to be told about the files among them.
  struct FieldContext
  {
    const Grid &grid;
    const Element &element;
    bool has_default_box; ///< Whether nobody has chosen it.
    std::vector<std::pair<std::shared_ptr<const FieldFile>, Contrast>> files = {};

    /// How each file was understood.
    std::vector<std::string> remarks() const;

    /// Surveys each file, and returns all warnings about them. Collective.
    std::vector<std::string> check_files(const std::vector<SolidShape> &solids,
                                         const Communicator &communicator) const;
  };

  /// A formula of x, y and z as a function. A constant formula is known as a constant.
  Sampler parse_function(const Parameter &parameter, const Constants &constants, int dim,
                         Admissible admissible = Admissible::finite);

  /// Opens the file that a parameter names. Null if the parameter is empty.
  std::shared_ptr<const NamedArray> open_field(const Parameter &parameter, int dim);

  /// The field in a file as a function on one mesh. It does not communicate.
  Sampler field_on_mesh(const std::shared_ptr<const NamedArray> &file, FieldContext &context,
                        Admissible admissible, Contrast contrast,
                        BetweenNodes between = BetweenNodes::multilinear);

  /// A function that the parameter `path` gives as a formula, or "`path` file", if that is
  /// declared.
  class FieldInput
  {
  public:
    /// Declares the pair. An empty default stands for "not set".
    static void declare(Parameters &parameters, const std::string &path,
                        const std::string &default_value, const std::string &description,
                        const std::string &file_description);

    FieldInput(const Parameters &parameters, const std::string &path, const Constants &constants,
               int dim, Admissible admissible);

    bool is_set() const { return formula || file; }

    bool is_varying_formula() const { return formula && !formula->constant(); }

    /// The value, if it is a constant formula.
    std::optional<double> constant() const { return formula ? formula->constant() : std::nullopt; }

    /// Empty unless it is set.
    std::optional<Sampler> on_mesh(FieldContext &context) const
    {
      const Contrast contrast =
        admissible == Admissible::positive ? Contrast::over_larger : Contrast::over_largest;
      return file ? field_on_mesh(file, context, admissible, contrast) : formula;
    }

  private:
    Admissible admissible;
    std::optional<Sampler> formula;
    std::shared_ptr<const NamedArray> file;
  };
} // namespace SchwarzMG::internal
