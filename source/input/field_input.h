#pragma once

#include "input/parameters.h"
#include "io/read/field_file.h"

namespace SchwarzMG::internal
{
  /// Where functions are to be evaluated, and what is to be told about the files among them.
  struct FieldContext
  {
    const Grid &grid;
    const Element &element;
    const Communicator &communicator;
    std::vector<std::string> remarks = {};
  };

  /// A formula of x, y and z as a function. A constant formula is known as a constant.
  Sampler parse_function(const Parameter &parameter, const Constants &constants, int dim,
                         Admissible admissible = Admissible::finite);

  /// Opens the file that a parameter names. Null if the parameter is empty.
  std::shared_ptr<const NamedArray> open_field(const Parameter &parameter, int dim);

  /// The field in a file as a function on one mesh. It does not communicate.
  Sampler field_on_mesh(const std::shared_ptr<const NamedArray> &file, FieldContext &context,
                        Admissible admissible, BetweenNodes between = BetweenNodes::multilinear);

  /// A function that is given by the parameter `path` as a formula, or by "`path` file".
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
    bool is_file() const { return file != nullptr; }

    /// The value, if it is a constant formula.
    std::optional<double> constant() const { return formula ? formula->constant() : std::nullopt; }

    Sampler on_mesh(FieldContext &context) const
    {
      return file ? field_on_mesh(file, context, admissible) : formula.value();
    }

  private:
    Admissible admissible;
    std::optional<Sampler> formula;
    std::shared_ptr<const NamedArray> file;
  };
} // namespace SchwarzMG::internal
