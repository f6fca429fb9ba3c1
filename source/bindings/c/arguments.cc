#include "bindings/c/arguments.h"

#include "base/index.h"
#include "base/text.h"
#include "discretization/boundary/wall_types.h"

#include <limits>

namespace SchwarzMG::internal::c
{
  namespace
  {
    constexpr int unlimited = std::numeric_limits<int>::max() - 1;

    static_assert(SCHWARZMG_OPEN == static_cast<int>(WallType::open) &&
                  SCHWARZMG_AXISYMMETRIC == static_cast<int>(CoordinateSystem::axisymmetric) &&
                  SCHWARZMG_PERIODIC == static_cast<int>(WallType::periodic) &&
                  SCHWARZMG_GAUSS == static_cast<int>(Basis::gauss) &&
                  SCHWARZMG_LOW_ORDER_CG == static_cast<int>(Method::low_order_cg) &&
                  SCHWARZMG_TO_LOW_ORDER_CG == static_cast<int>(Remedy::low_order_cg));

    Extents extents_of(const std::ptrdiff_t *entries)
    {
      return {entries[0], entries[1], entries[2]};
    }

    Extents shape_of(const std::ptrdiff_t *entries)
    {
      if (entries[0] < 0) // So the Fortran module marks what it cannot locate.
        throw InvalidInput("An array has a negative extent, or in Fortran is a component such as "
                           "q%p. Pass that with its first entry: (q%p, first=q(1, 1)%p).");
      return extents_of(entries);
    }

    WallType type_of(const int type, const std::string &name)
    {
      return static_cast<WallType>(
        in_range(type, 0, static_cast<int>(wall_types.size()) - 1, name));
    }

    Condition condition_of(const schwarzmg_part &part, const std::string &name)
    {
      return {type_of(part.type, "The type of a " + name), field_of(part.robin_coefficient)};
    }

    Shape exact_shape(const schwarzmg_shape &shape, const int depth)
    {
      constexpr int deepest = 2000; // The stack has room for that.
      if (depth > deepest)
        throw InvalidInput(
          text("A shape contains itself, or is nested more than ", deepest, " deep."));
      const auto operand = [&](const schwarzmg_shape *part, const std::string &name)
      { return exact_shape(required(part, name + " of a shape"), depth + 1); };
      switch (
        in_range(shape.operation, SCHWARZMG_LEVEL_SET, SCHWARZMG_OR, "The operation of a shape"))
      {
        case SCHWARZMG_NOT:
          return ~operand(shape.first, "first");
        case SCHWARZMG_AND:
          return operand(shape.first, "first") & operand(shape.second, "second");
        case SCHWARZMG_OR:
          return operand(shape.first, "first") | operand(shape.second, "second");
        default:
          if ((shape.level_set == nullptr) == (shape.nodal_values.data == nullptr))
            throw InvalidInput("The level set of a shape needs either a function or nodal values.");
          if (shape.level_set == nullptr)
            return Shape(field_of(shape.nodal_values));
          return Shape([function = shape.level_set, context = shape.context](
                         double x, double y, double z) { return function(x, y, z, context); });
      }
    }

    ScalarField place_of(const schwarzmg_field &where, const schwarzmg_shape *shapes, const int i,
                         const char *noun)
    {
      if (shapes == nullptr || shapes[i].operation == SCHWARZMG_NO_SHAPE)
        return field_of(where);
      if (where.data != nullptr || where.value != 0)
        throw InvalidInput(text(noun, " ", i + 1, " has both a shape and a `where`."));
      return exact_shape(shapes[i], 0);
    }
  } // namespace

  int in_range(const std::ptrdiff_t value, const int least, const int most, const std::string &name)
  {
    if (value < least || value > most)
      throw InvalidInput(text(
        name, " is ", value, ", but must be ",
        most == unlimited ? text("at least ", least) : text("from ", least, " to ", most), "."));
    return static_cast<int>(value);
  }

  OutputArray array_of(const schwarzmg_array *array, const std::string &name)
  {
    const schwarzmg_array &given = required(array, name);
    return {given.data, shape_of(given.shape), extents_of(given.strides)};
  }

  ScalarField field_of(const schwarzmg_field &field)
  {
    if (field.data == nullptr)
      return field.value;
    const InputArray array(field.data, shape_of(field.shape), extents_of(field.strides));
    return field.value == per_cell_tag   ? ScalarField::per_cell(array)
           : field.value == per_node_tag ? ScalarField::per_node(array)
                                         : array;
  }

  Diffusivity diffusivity_of(const schwarzmg_field *fields, const int count, const int dimension)
  {
    if (count != 1 && count != dimension)
      throw InvalidInput(
        text("The count of the diffusivity is ", count, ", but must be 1 or ", dimension, "."));
    Diffusivity result;
    result.scalar = field_of(required(fields, "diffusivity"));
    for (int d = 1; d < count; ++d)
      result.directional[d] = field_of(fields[d]);
    return result;
  }

  std::vector<Material> materials_of(const schwarzmg_material *materials,
                                     const schwarzmg_shape *shapes, const int count,
                                     const int dimension)
  {
    std::vector<Material> result;
    for (int i = 0; i < in_range(count, 0, unlimited, "The count of the materials"); ++i)
    {
      const schwarzmg_material &given = (&required(materials, "materials"))[i];
      Material &material =
        result.emplace_back(Material{place_of(given.where, shapes, i, "Material")});
      if (given.diffusivity != nullptr)
        material.diffusivity =
          diffusivity_of(given.diffusivity, given.is_directional != 0 ? dimension : 1, dimension);
      if (given.reaction != nullptr)
        material.reaction = field_of(*given.reaction);
    }
    return result;
  }

  std::vector<Solid> solids_of(const schwarzmg_part *solids, const schwarzmg_shape *shapes,
                               const int count)
  {
    std::vector<Solid> result;
    for (int i = 0; i < in_range(count, 0, unlimited, "n_solids"); ++i)
    {
      const schwarzmg_part &solid = (&required(solids, "solids"))[i];
      const Condition condition = condition_of(solid, "solid");
      result.push_back({place_of(solid.where, shapes, i, "Solid"), condition});
    }
    return result;
  }

  ArrayProblem problem_of(const schwarzmg_problem &problem, const schwarzmg_shape *shapes)
  {
    ArrayProblem result;
    const int dim = in_range(problem.dimension, 2, 3, "The dimension");
    for (int d = 0; d < dim; ++d)
    {
      const int n_cells =
        in_range(problem.n_cells[d], 1, unlimited, text("n_cells in ", axis_letter(d)));
      const double *edges = &required(problem.edges[d], text("edges in ", axis_letter(d)));
      result.edges.emplace_back(edges, edges + n_cells + 1);
    }
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      result.walls[wall].type = type_of(problem.walls[wall], "An entry of walls");

      result.robin_coefficients[wall] = field_of(problem.robin_coefficients[wall]);
    }
    for (int wall = 2 * dim; wall < 6; ++wall) // The solver warns if they seem to be meant.
      if (problem.walls[wall] > 0 && problem.walls[wall] < length(wall_types))
        result.walls[wall].type = static_cast<WallType>(problem.walls[wall]);
    result.diffusivity = problem.directional_diffusivity != nullptr
                           ? diffusivity_of(problem.directional_diffusivity, dim, dim)
                           : diffusivity_of(&problem.diffusivity, 1, dim);
    result.reaction = field_of(problem.reaction);
    result.solids = solids_of(problem.solids, shapes, problem.n_solids);
    for (int i = 0; i < in_range(problem.n_patches, 0, unlimited, "n_patches"); ++i)
    {
      const schwarzmg_part &patch = (&required(problem.patches, "patches"))[i];
      const Condition condition = condition_of(patch, "patch");
      const unsigned int wall = in_range(patch.wall, 0, 2 * dim - 1, "The wall of a patch");
      result.patches.push_back({wall, field_of(patch.where), condition});
    }
    result.penalty_factor = problem.penalty_factor;
    result.coordinates = static_cast<CoordinateSystem>(
      in_range(problem.coordinates, 0, SCHWARZMG_AXISYMMETRIC, "coordinates"));
    if (problem.n_own_cells[0] != 0)
    {
      Brick &brick = result.brick.emplace(Brick{{}, {1, 1, 1}});
      std::copy_n(problem.first_own_cell, dim, brick.first_cell.begin());
      std::copy_n(problem.n_own_cells, dim, brick.n_cells.begin());
    }
    return result;
  }

  Element element_of(const schwarzmg_problem &problem)
  {
    return {static_cast<unsigned int>(in_range(problem.degree, 1, unlimited, "The degree")),
            static_cast<Basis>(in_range(problem.basis, 0, SCHWARZMG_GAUSS, "The basis"))};
  }

  unsigned int &wanted_threads()
  {
    thread_local unsigned int count = 0;
    return count;
  }

  Settings settings_of(const schwarzmg_problem &problem)
  {
    Settings settings;
    settings.threads = wanted_threads();
    settings.method =
      static_cast<Method>(in_range(problem.method, 0, SCHWARZMG_LOW_ORDER_CG, "The method"));
    settings.relative_tolerance = problem.relative_tolerance;
    settings.absolute_tolerance = problem.absolute_tolerance;
    settings.maximum_iterations =
      in_range(problem.maximum_iterations, 0, unlimited, "maximum_iterations");
    return settings;
  }

  ArrayLoads loads_of(const schwarzmg_loads &loads, const int n_solids, const int n_patches)
  {
    ArrayLoads result;
    result.source = field_of(loads.source);
    std::transform(loads.wall_values, loads.wall_values + 6, result.wall_values.begin(), field_of);
    for (int i = 0; i < n_solids && loads.solid_values != nullptr; ++i)
      result.solid_values.push_back(field_of(loads.solid_values[i]));
    for (int i = 0; i < n_patches && loads.patch_values != nullptr; ++i)
      result.patch_values.push_back(field_of(loads.patch_values[i]));
    if (in_range(loads.n_point_sources, 0, unlimited, "n_point_sources") > 0)
      result.point_source_rows = {&required(loads.point_sources, "point_sources"),
                                  {4, loads.n_point_sources, 1}};
    return result;
  }
} // namespace SchwarzMG::internal::c
