#include "arrays/translation.h"

#include "arrays/array_vectors.h"
#include "base/text.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// A function that is 1 where a patch is.
    Sampler patch_indicator(const ScalarField &where, const std::string &name, const int dim,
                            ArrayFields &fields)
    {
      if (!where.shape)
        return fields.sampler(where, name, Argument::patches);
      const auto evaluate = [shape = fields.shape(*where.shape, name, Argument::patches)](
                              const Coordinates &points, double *values)
      {
        std::vector<std::vector<double>> level_sets(shape.level_sets.size());
        for (Index i = 0; i < length(level_sets); ++i)
          shape.level_sets[i](points, level_sets[i]);
        for (Index p = 0; p < product(shape_of(points)); ++p)
          values[p] =
            shape.logic.holds([&](const Index i) { return level_sets[i][p] < 0; }) ? 1 : 0;
      };
      return Sampler(evaluate, name, dim, Admissible::finite).about(Argument::patches);
    }

    CellSelection selection_of(const ScalarField &where, const std::string &name,
                               const Argument argument, ArrayFields &fields)
    {
      if (where.shape)
        return {name, {}, fields.shape(*where.shape, "The shape of " + name, argument)};
      return {name, {fields.sampler(where, "The shape of " + name, argument)}};
    }

    Sampler robin_sampler(const ScalarField &alpha, const std::string &name, ArrayFields &fields)
    {
      return fields.sampler(alpha, "The Robin coefficient of " + name, Argument::robin_coefficient);
    }

    BoundaryPart part_of(const PartKind kind, const std::string &name, const Condition &condition,
                         ArrayFields &fields)
    {
      return {kind, name, condition.type, robin_sampler(condition.robin_coefficient, name, fields)};
    }
  } // namespace

  std::vector<SolidShape> translate(const std::vector<Solid> &solids, ArrayFields &fields)
  {
    std::vector<SolidShape> result;
    for (const Solid &solid : solids)
    {
      const auto number = static_cast<int>(result.size() + 1);
      const BoundaryPart part =
        part_of(PartKind::solid, text("Solid ", number), solid.condition, fields);
      const CellSelection selection =
        selection_of(solid.where, part.name, Argument::solids, fields);
      result.push_back({part, number, selection.where, selection.shape});
    }
    return result;
  }

  DiffusivitySamplers translate(const Diffusivity &nu, const int dim, ArrayFields &fields,
                                const std::string &owner)
  {
    const Argument argument = owner.empty() ? Argument::diffusivity : Argument::materials;
    const auto sampler = [&](const ScalarField &field, const std::string &name)
    { return fields.sampler(field, name + owner, Argument::diffusivity).about(argument); };
    DiffusivitySamplers result{sampler(nu.scalar, "The diffusivity")};
    for (int d = 0; d < dim; ++d)
      if (nu.directional[d])
        result.directional[d] =
          sampler(*nu.directional[d], text("The ", axis_letter(d), " diffusivity"));
    return result;
  }

  std::vector<MaterialDescription> translate(const std::vector<Material> &materials, const int dim,
                                             ArrayFields &fields)
  {
    std::vector<MaterialDescription> result;
    for (const Material &given : materials)
    {
      const std::string name = text("Material ", result.size() + 1);
      MaterialDescription &material = result.emplace_back(
        MaterialDescription{selection_of(given.where, name, Argument::materials, fields)});
      if (given.diffusivity)
        material.diffusivity = translate(*given.diffusivity, dim, fields, " of " + name);
      if (given.reaction)
        material.reaction =
          fields.sampler(*given.reaction, "The reaction of " + name, Argument::reaction)
            .about(Argument::materials);
    }
    return result;
  }

  ProblemDescription translate(const ArrayProblem &problem, const Grid &grid,
                               const Element &element, ArrayFields &fields)
  {
    Geometry geometry;
    for (int wall = 0; wall < 2 * grid.dim; ++wall)
      geometry.set_wall(wall, problem.walls[wall].type,
                        robin_sampler(problem.robin_coefficients[wall].value_or(
                                        problem.walls[wall].robin_coefficient),
                                      wall_name(wall), fields));
    for (const Patch &patch : problem.patches)
    {
      const std::string name = text("Patch ", geometry.patches.size() + 1);
      geometry.patches.push_back(
        {part_of(PartKind::patch, name, patch.condition, fields), static_cast<int>(patch.wall),
         patch_indicator(patch.where, "The shape of " + name, grid.dim, fields)});
    }
    geometry.solids = translate(problem.solids, fields);

    ProblemDescription description(grid, element, geometry, problem.penalty_factor);
    description.diffusivity = translate(problem.diffusivity, grid.dim, fields);
    description.reaction = fields.sampler(problem.reaction, "The reaction", Argument::reaction);
    description.materials = translate(problem.materials, grid.dim, fields);
    description.may_balance =
      std::all_of(problem.solids.begin(), problem.solids.end(),
                  [&](const Solid &solid) { return fields.covers_box(solid.where); }) &&
      std::all_of(problem.materials.begin(), problem.materials.end(),
                  [&](const Material &material)
                  { return !material.where.shape || fields.covers_box(material.where); });
    description.may_move = true;
    return description;
  }

  Loads translate(const ArrayLoads &loads, const Boundary &boundary, const Index n_materials,
                  ArrayFields &fields)
  {
    const auto count = [&](const PartKind kind)
    {
      return std::count_if(boundary.parts.begin(), boundary.parts.end(),
                           [kind](const BoundaryPart &part) { return part.kind == kind; });
    };
    if (length(loads.patch_values) > count(PartKind::patch) ||
        length(loads.solid_values) > count(PartKind::solid))
      throw InvalidInput("There are more patch values or solid values than patches or solids.");
    if (length(loads.material_sources) > n_materials)
      throw InvalidInput("There are more material sources than materials.", Argument::source);
    if (length(loads.jumps) > n_materials || length(loads.surface_sources) > n_materials)
      throw InvalidInput("There are more jumps or surface sources than materials.",
                         length(loads.jumps) > n_materials ? Argument::jumps
                                                           : Argument::surface_sources);

    Loads result{fields.sampler(loads.source, "The source", Argument::source), {}, {}};
    const auto add = [&](const auto &values, const Index n_parts, const Argument argument)
    {
      for (Index i = 0; i < n_parts; ++i)
      {
        const std::string name = argument == Argument::wall_values
                                   ? wall_name(static_cast<int>(i))
                                   : boundary.parts[result.boundary.size()].name;
        result.boundary.push_back(
          fields.sampler(i < length(values) ? values[i] : 0, "The value on " + name, argument));
      }
    };
    add(loads.wall_values, length(loads.wall_values), Argument::wall_values);
    add(loads.patch_values, count(PartKind::patch), Argument::patch_values);
    add(loads.solid_values, count(PartKind::solid), Argument::solid_values);
    result.points = {view_of(loads.point_sources)};
    if (loads.point_source_rows)
      result.points.push_back(
        point_table(*loads.point_source_rows, fields.dim() + 1, 4, "The array of point sources"));
    for (const std::optional<ScalarField> &source : loads.material_sources)
    {
      std::optional<Sampler> &own = result.material_sources.emplace_back();
      if (source)
        own =
          fields.sampler(*source, text("The source of Material ", result.material_sources.size()),
                         Argument::source);
    }
    result.material_sources.resize(n_materials);

    const auto on_surface = [&](const std::vector<ScalarField> &given, const Index m,
                                const std::string &noun, const Argument argument)
    {
      return fields.sampler(m < length(given) ? given[m] : 0,
                            text("The ", noun, " of Material ", m + 1), argument);
    };
    for (Index m = 0; m < n_materials; ++m)
      result.interfaces.push_back(
        {on_surface(loads.jumps, m, "jump", Argument::jumps),
         on_surface(loads.surface_sources, m, "surface source", Argument::surface_sources)});

    const Index dim = count(PartKind::wall) / 2;
    if (!loads.vector_source.empty() && length(loads.vector_source) != dim)
      throw InvalidInput(text("The vector source needs ", dim,
                              " components, one per direction, but has ",
                              loads.vector_source.size(), "."),
                         Argument::vector_source);
    for (int d = 0; d < dim; ++d)
      result.vector_source[d] =
        fields.sampler(loads.vector_source.empty() ? 0 : loads.vector_source[d],
                       text("The ", axis_letter(d), " vector source"), Argument::vector_source);
    result.mean_gradient = loads.mean_gradient;
    return result;
  }

  std::vector<std::string> idle_z_warnings(const Diffusivity &nu, const int dim)
  {
    if (dim == 3 || !nu.directional[2])
      return {};
    return {"The Z diffusivity has no effect, because a problem of Dimension 2 has no z."};
  }

  std::vector<std::string> idle_z_warnings(const ArrayProblem &problem)
  {
    const auto dim = static_cast<int>(problem.edges.size());
    std::vector<std::string> warnings = idle_z_warnings(problem.diffusivity, dim);
    for (int wall = 2 * dim; wall < 6; ++wall) // A caller may well have set all six alike.
      if (const WallType type = problem.walls[wall].type;
          type != WallType::dirichlet &&
          std::none_of(problem.walls.begin(), problem.walls.begin() + 2 * dim,
                       [type](const Wall &other) { return other.type == type; }))
        warnings.push_back(text("The type of ", wall_name(wall),
                                " has no effect, because a problem of Dimension 2 has no z."));
    return warnings;
  }

  Grid checked_grid(const ArrayProblem &problem, const Element &element, const Settings &settings)
  {
    Grid grid;
    grid.dim = static_cast<int>(problem.edges.size());
    if (grid.dim != 2 && grid.dim != 3)
      throw InvalidInput(text("There are edges for ", grid.dim, " axes. Give them for 2 or 3."));

    element.check();
    settings.check();

    for (int d = 0; d < grid.dim; ++d)
    {
      check_edges(problem.edges[d], text(axis_letter(d), " edges"));
      grid.edges[d] = problem.edges[d];
    }
    return grid.with_coordinates(problem.coordinates);
  }

  std::string failure_text(const Report &report)
  {
    if (report.outcome == Outcome::ill_conditioned)
      return report.warnings.back();
    std::string message =
      text("The solver ",
           report.outcome == Outcome::iteration_limit ? "reached its maximum of iterations"
                                                      : "made no more progress",
           " after ", report.n_iterations(), " cycles. The residual is ", report.residuals.back(),
           ", and ", report.required_residual, " is required.",
           report.unmet == Criterion::residual_over_nu
             ? " The residual over the diffusivity is too large."
           : report.unmet == Criterion::error ? " The estimated error is too large."
                                              : "");
    for (const std::string &warning : report.warnings) // They may hold the remedy.
      message += " " + warning;
    return message;
  }
} // namespace SchwarzMG::internal
