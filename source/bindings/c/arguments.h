#pragma once

// The structs of the C interface as those of the ArraySolver. All of these throw InvalidInput, and
// none communicates.

#include <schwarzmg/c_api.h>
#include <schwarzmg/solvers/array_solver.h>

namespace SchwarzMG::internal::c
{
  template <typename T>
  T &required(T *pointer, const std::string &name)
  {
    if (pointer == nullptr)
      throw InvalidInput("The argument " + name + " is a null pointer.");
    return *pointer;
  }

  /// Returns `value` if it is from `least` to `most`.
  int in_range(std::ptrdiff_t value, int least, int most, const std::string &name);

  Element element_of(const schwarzmg_problem &problem);
  Settings settings_of(const schwarzmg_problem &problem);

  /// Translates for one solver. It knows what a C struct leaves unsaid, such as a list's length.
  struct Arguments
  {
    int dimension = 3, n_solids = 0, n_patches = 0;
    std::vector<std::string> materials = {}; ///< Their names.
    int n_moves = 0, n_moves_at_solve = 0;

    OutputArray array(const schwarzmg_array *given, const std::string &name) const;
    ScalarField field(const schwarzmg_field &given) const;
    Diffusivity diffusivity(const schwarzmg_field *fields, int count) const;
    std::vector<Material> material_list(const schwarzmg_material *given, int count) const;
    std::vector<Solid> solid_list(const schwarzmg_part *given, int count) const;
    ArrayLoads loads(const schwarzmg_loads &given) const;

    /// It also sets the dimension and the counts.
    ArrayProblem problem(const schwarzmg_problem &given);

  private:
    /// Empty if all its members are zero.
    std::optional<ScalarField> stated(const schwarzmg_field &given) const;

    Shape shape(const schwarzmg_shape &given, int depth) const;
    ScalarField place(const schwarzmg_field &where, const schwarzmg_shape *exact) const;
    Condition condition(const schwarzmg_part &part) const;
  };
} // namespace SchwarzMG::internal::c
