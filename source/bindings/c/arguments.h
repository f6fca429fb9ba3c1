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

  /// What the unused `value` of an array is set to, to say what it holds. No caller has these
  /// there.
  constexpr double per_cell_tag = 0x1.ce11ce11ce11p+0, per_node_tag = 0x1.a0dea0dea0dep+0;

  OutputArray array_of(const schwarzmg_array *array, const std::string &name);
  ScalarField field_of(const schwarzmg_field &field);
  Diffusivity diffusivity_of(const schwarzmg_field *fields, int count, int dimension);

  // `shapes` is null, or has one for each material or solid.
  std::vector<Material> materials_of(const schwarzmg_material *materials,
                                     const schwarzmg_shape *shapes, int count, int dimension);
  std::vector<Solid> solids_of(const schwarzmg_part *solids, const schwarzmg_shape *shapes,
                               int count);

  ArrayProblem problem_of(const schwarzmg_problem &problem, const schwarzmg_shape *shapes);
  Element element_of(const schwarzmg_problem &problem);
  /// For the solvers that this thread creates.
  unsigned int &wanted_threads();

  Settings settings_of(const schwarzmg_problem &problem);
  ArrayLoads loads_of(const schwarzmg_loads &loads, int n_solids, int n_patches);
} // namespace SchwarzMG::internal::c
