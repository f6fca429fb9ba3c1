#include "bindings/c/arguments.h"

#include "arrays/given_fields.h"
#include "base/text.h"
#include "discretization/fields.h"

#include <limits>

namespace SchwarzMG::internal::c
{
  namespace
  {
    constexpr int unlimited = std::numeric_limits<int>::max() - 1;

    /// C's constants have the values of the enumerators, and `last` is the last of those.
    template <auto last, int last_in_c>
    auto enum_of(const int value, const std::string &name)
    {
      static_assert(static_cast<int>(last) == last_in_c);
      return static_cast<decltype(last)>(in_range(value, 0, last_in_c, name));
    }

    WallType type_of(const int type, const std::string &name)
    {
      return enum_of<WallType::open, SCHWARZMG_OPEN>(type, name);
    }

    /// Keeps the default in `target` if the value is 0.
    void set_count(unsigned int &target, const int value, const std::string &name)
    {
      if (value != 0)
        target = in_range(value, 0, unlimited, name);
    }

    template <typename Entry, typename Array>
    ArrayView<Entry> view_of(const Array &array)
    {
      if (array.shape[0] < 0) // So the Fortran module marks what it cannot locate.
        throw InvalidInput("An array has a negative extent, or in Fortran is a component such as "
                           "q%p. Pass that with its first entry: (q%p, first=q(1, 1)%p).");
      ArrayView<Entry> view(array.data, {array.shape[0], array.shape[1], array.shape[2]},
                            {array.strides[0], array.strides[1], array.strides[2]});
      view.pieces = array.pieces.values;
      view.n_piece_values = array.pieces.count;
      return view;
    }

    template <typename Entry>
    std::vector<Entry> list_of(const Entry *first, const int count, const std::string &name)
    {
      if (in_range(count, 0, unlimited, "n_" + name) == 0)
        return {};
      return {&required(first, name), first + count};
    }

    std::string text_of(const char *name)
    {
      return name == nullptr ? "" : name;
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

  Element element_of(const schwarzmg_problem &problem)
  {
    Element element;
    set_count(element.degree, problem.degree, "The degree");
    element.basis = enum_of<Basis::gauss, SCHWARZMG_GAUSS>(problem.basis, "The basis");
    return element;
  }

  Settings settings_of(const schwarzmg_problem &problem)
  {
    Settings settings;
    settings.method =
      enum_of<Method::low_order_cg, SCHWARZMG_LOW_ORDER_CG>(problem.method, "The method");
    settings.precision =
      enum_of<Precision::mixed, SCHWARZMG_MIXED>(problem.precision, "The precision");
    if (problem.relative_tolerance != 0 || problem.absolute_tolerance != 0)
      settings.relative_tolerance = problem.relative_tolerance;
    settings.absolute_tolerance = problem.absolute_tolerance;
    set_count(settings.maximum_iterations, problem.maximum_iterations, "maximum_iterations");
    set_count(settings.threads, problem.threads, "The number of threads");
    settings.thread_safe_functions = problem.thread_safe_functions != 0;
    if (problem.monitor != nullptr)
      settings.monitor = [monitor = problem.monitor, context = problem.monitor_context](
                           const unsigned int iteration, const double residual)
      { monitor(static_cast<int>(iteration), residual, context); };

    const schwarzmg_cycle &given = problem.multigrid;
    MultigridSettings &cycle = settings.multigrid;
    cycle.overlap =
      enum_of<Overlap::maximum, SCHWARZMG_OVERLAP_MAXIMUM>(given.overlap, "The overlap");
    cycle.weight = enum_of<Weight::top_hat, SCHWARZMG_TOP_HAT>(given.weight, "The weight");
    cycle.coarse_solver =
      enum_of<CoarseSolver::amg, SCHWARZMG_COARSE_AMG>(given.coarse_solver, "The coarse solver");
    if (cycle.overlap == Overlap::nodes)
      cycle.overlap_nodes = 0;
    if (given.pre_smoothing_steps != 0 || given.post_smoothing_steps != 0)
      cycle.pre_smoothing_steps = cycle.post_smoothing_steps = 0;
    if (given.overlap_width != 0)
      cycle.overlap_width = given.overlap_width;
    set_count(cycle.overlap_nodes, given.overlap_nodes, "overlap_nodes");
    set_count(cycle.minimum_overlap_nodes, given.minimum_overlap_nodes, "minimum_overlap_nodes");
    set_count(cycle.pre_smoothing_steps, given.pre_smoothing_steps, "pre_smoothing_steps");
    set_count(cycle.post_smoothing_steps, given.post_smoothing_steps, "post_smoothing_steps");
    set_count(cycle.smoothing_growth, given.smoothing_growth, "smoothing_growth");
    return settings;
  }

  OutputArray Arguments::array(const schwarzmg_array *given, const std::string &name) const
  {
    if (required(given, name).pieces.values != nullptr && given->pieces.n_moves != n_moves)
      throw InvalidInput("The array " + name +
                         " has the pieces from before a move. Give it room "
                         "for the new ones with schwarzmg_carry_over().");
    return view_of<double>(*given);
  }

  ScalarField Arguments::field(const schwarzmg_field &given) const
  {
    const int kind = in_range(given.kind, 0, SCHWARZMG_NODE_VALUES, "The kind of a field");
    if (given.data == nullptr)
      return given.value;
    const InputArray values = view_of<const double>(given);
    if (values.pieces == nullptr || given.pieces.n_moves == n_moves)
      return kind == SCHWARZMG_CELL_VALUES   ? ScalarField::per_cell(values)
             : kind == SCHWARZMG_NODE_VALUES ? ScalarField::per_node(values)
                                             : values;
    if (given.pieces.n_moves != n_moves_at_solve)
      throw InvalidInput("A field has the pieces from before a move, and they are not those of the "
                         "latest solve. Use schwarzmg_carry_over() before each solve.");
    return ScalarField::before_move(values);
  }

  std::optional<ScalarField> Arguments::stated(const schwarzmg_field &given) const
  {
    if (given.kind == SCHWARZMG_UNSTATED && given.data == nullptr && given.value == 0)
      return std::nullopt;
    return field(given);
  }

  Diffusivity Arguments::diffusivity(const schwarzmg_field *fields, const int count) const
  {
    if (count != 1 && count != dimension)
      throw InvalidInput(
        text("The count of the diffusivity is ", count, ", but must be 1 or ", dimension, "."));
    Diffusivity result{field(required(fields, "diffusivity"))};
    for (int d = 1; d < count; ++d)
      result.directional[d] = field(fields[d]);
    return result;
  }

  Shape Arguments::shape(const schwarzmg_shape &given, const int depth) const
  {
    constexpr int deepest = 2000; // The stack has room for that.
    if (depth > deepest)
      throw InvalidInput(
        text("A shape contains itself, or is nested more than ", deepest, " deep."));
    const auto operand = [&](const schwarzmg_shape *part, const std::string &name)
    { return shape(required(part, name + " of a shape"), depth + 1); };
    const auto primitive = [&](const Shape::Primitive::Kind kind)
    {
      return Shape(Shape::Primitive{
        kind, list_of(given.numbers, given.n_numbers, "numbers of a shape"), text_of(given.path)});
    };
    switch (in_range(given.operation, 0, SCHWARZMG_TABLE, "The operation of a shape"))
    {
      case SCHWARZMG_BALLS:
        return primitive(Shape::Primitive::Kind::balls);
      case SCHWARZMG_BOX:
        return primitive(Shape::Primitive::Kind::box);
      case SCHWARZMG_CYLINDER:
        return primitive(Shape::Primitive::Kind::cylinder);
      case SCHWARZMG_TABLE:
        return given.n_numbers == 0 ? Shape::from_file(text_of(given.path))
                                    : primitive(Shape::Primitive::Kind::file);
      case SCHWARZMG_NOT:
        return ~operand(given.first, "first");
      case SCHWARZMG_AND:
        return operand(given.first, "first") & operand(given.second, "second");
      case SCHWARZMG_OR:
        return operand(given.first, "first") | operand(given.second, "second");
      default:
        if ((given.level_set == nullptr) == (given.nodal_values.data == nullptr))
          throw InvalidInput("The level set of a shape needs either a function or nodal values.");
        if (given.level_set != nullptr)
          return Shape([function = given.level_set, context = given.context](
                         double x, double y, double z) { return function(x, y, z, context); });
        schwarzmg_field at_nodes = given.nodal_values;
        at_nodes.pieces = {};
        return Shape(field(at_nodes));
    }
  }

  ScalarField Arguments::place(const schwarzmg_field &where, const schwarzmg_shape *exact) const
  {
    if (exact == nullptr)
      return field(where);
    if (where.data != nullptr || where.value != 0)
      throw InvalidInput("A solid, a patch or a material has both a shape and a `where`.");
    return shape(*exact, 0);
  }

  Condition Arguments::condition(const schwarzmg_part &part) const
  {
    return {type_of(part.type, "The type of a solid or a patch"),
            stated(part.robin_coefficient).value_or(Condition().robin_coefficient)};
  }

  std::vector<Material> Arguments::material_list(const schwarzmg_material *given,
                                                 const int count) const
  {
    std::vector<Material> result;
    for (const schwarzmg_material &entry : list_of(given, count, "materials"))
    {
      Material &material = result.emplace_back(Material{place(entry.where, entry.shape)});
      material.name = text_of(entry.name);
      if (entry.diffusivity != nullptr)
        material.diffusivity =
          diffusivity(entry.diffusivity, entry.is_directional != 0 ? dimension : 1);
      for_each_coefficient(
        [&](const FieldEntry &, const schwarzmg_field *from, auto &to)
        {
          if (from != nullptr)
            to = field(*from);
        },
        entry, material);
    }
    return result;
  }

  std::vector<Solid> Arguments::solid_list(const schwarzmg_part *given, const int count) const
  {
    std::vector<Solid> result;
    for (const schwarzmg_part &solid : list_of(given, count, "solids"))
      result.push_back({place(solid.where, solid.shape), condition(solid), text_of(solid.name)});
    return result;
  }

  ArrayProblem Arguments::problem(const schwarzmg_problem &given)
  {
    ArrayProblem result;
    dimension = given.dimension == 0 ? 3 : in_range(given.dimension, 2, 3, "The dimension");
    for (int d = 0; d < dimension; ++d)
    {
      const int n_cells =
        in_range(given.n_cells[d], 1, unlimited, text("n_cells in ", axis_letter(d)));
      result.edges.push_back(
        list_of(given.edges[d], n_cells + 1, text("edges in ", axis_letter(d))));
    }
    for (int wall = 0; wall < 6; ++wall)
    {
      result.walls[wall].type = type_of(given.walls[wall], "An entry of walls");
      result.robin_coefficients[wall] = stated(given.robin_coefficients[wall]);
    }
    result.diffusivity =
      given.directional_diffusivity != nullptr
        ? diffusivity(given.directional_diffusivity, dimension)
        : Diffusivity{stated(given.diffusivity).value_or(result.diffusivity.scalar)};
    for_each_coefficient([&](const FieldEntry &, const schwarzmg_field &from, auto &to)
                         { set_fields(to, GivenFields(1, stated(from))); },
                         given, result);
    result.solids = solid_list(given.solids, n_solids = given.n_solids);
    result.materials = material_list(given.materials, given.n_materials);
    for (const schwarzmg_part &patch :
         list_of(given.patches, n_patches = given.n_patches, "patches"))
    {
      const unsigned int wall = in_range(patch.wall, 0, 2 * dimension - 1, "The wall of a patch");
      result.patches.push_back({wall, place(patch.where, patch.shape), condition(patch),
                                text_of(patch.name), text_of(patch.solid)});
    }
    if (given.penalty_factor != 0)
      result.penalty_factor = given.penalty_factor;
    result.coordinates = enum_of<CoordinateSystem::axisymmetric, SCHWARZMG_AXISYMMETRIC>(
      given.coordinates, "coordinates");
    if (given.n_own_cells[0] != 0)
    {
      Brick &brick = result.brick.emplace(Brick{{}, {1, 1, 1}});
      std::copy_n(given.first_own_cell, dimension, brick.first_cell.begin());
      std::copy_n(given.n_own_cells, dimension, brick.n_cells.begin());
    }
    return result;
  }

  ArrayLoads Arguments::loads(const schwarzmg_loads &given) const
  {
    // In the order of Owner. A 2D solver refuses a z component that is not 0.
    const schwarzmg_field &z = given.vector_source[2];
    const Index n_materials = length(materials),
                n_directions = z.data != nullptr || z.value != 0 ? 3 : dimension;
    const std::array<Index, 7> counts = {1, n_directions, n_materials, n_materials,
                                         6, n_patches,    n_solids};
    const auto read = [&](const FieldEntry &entry, const auto &from, auto &to)
    {
      const schwarzmg_field *first = nullptr;
      if constexpr (std::is_same_v<decltype(from), const schwarzmg_field &>)
        first = &from;
      else
        first = from;
      GivenFields fields(first == nullptr ? 0 : counts.at(static_cast<int>(entry.owner)));
      for (Index i = 0; i < length(fields); ++i)
        fields[i] = stated(first[i]);
      set_fields(to, fields);
    };
    ArrayLoads result;
    for_each_load(read, given, result);
    for_each_boundary_value(read, given, result);
    if (in_range(given.n_point_sources, 0, unlimited, "n_point_sources") > 0)
      result.point_source_rows = {&required(given.point_sources, "point_sources"),
                                  {4, given.n_point_sources, 1}};
    result.exact_point_sources = given.exact_point_sources != 0;
    std::copy_n(given.mean_gradient, 3, result.mean_gradient.begin());
    return result;
  }
} // namespace SchwarzMG::internal::c
