#include "arrays/translation.h"

#include "arrays/array_vectors.h"
#include "arrays/given_fields.h"
#include "base/text.h"

#include <set>

namespace SchwarzMG::internal
{
  namespace
  {
    CellSelection selection_of(const ScalarField &where, const std::string &name,
                               const Argument argument, ArrayFields &fields)
    {
      if (where.shape)
        return {name, {}, fields.shape(*where.shape, "The shape of " + name, argument)};
      return {name, {fields.sampler(where, "The shape of " + name, place_entry(argument))}};
    }

    Sampler robin_sampler(const ScalarField &alpha, const std::string &name, ArrayFields &fields)
    {
      constexpr FieldEntry entry = {"robin_coefficient",
                                    "Robin coefficient",
                                    Owner::wall,
                                    Argument::robin_coefficient,
                                    "",
                                    "1",
                                    Admissible::non_negative};
      return fields.sampler(alpha, "The Robin coefficient of " + name, entry);
    }

    BoundaryPart part_of(const PartKind kind, const std::string &name, const Condition &condition,
                         ArrayFields &fields)
    {
      return {kind, name, condition.type, robin_sampler(condition.robin_coefficient, name, fields)};
    }

    /// "Solid 1", "Solid anode" and so on. Throws InvalidInput if two are the same.
    template <typename Part>
    std::vector<std::string> names_of(const std::vector<Part> &parts, const char *noun,
                                      const Argument argument)
    {
      std::vector<std::string> names;
      std::set<std::string> distinct;
      for (const Part &part : parts)
      {
        names.push_back(text(noun, " ", part.name.empty() ? text(names.size() + 1) : part.name));
        if (!distinct.insert(names.back()).second)
          throw InvalidInput(text("Two parts are called ", names.back(), ". Rename one."),
                             argument);
      }
      return names;
    }

    /// A coefficient of the box, or of the material with this name.
    Sampler coefficient_sampler(const ScalarField &field, const std::string &name,
                                const FieldEntry &entry, const std::string &material,
                                ArrayFields &fields)
    {
      return material.empty()
               ? fields.sampler(field, name, entry)
               : fields.sampler(field, name + " of " + material, entry).about(Argument::materials);
    }

    template <typename Given, typename Result>
    void translate_coefficients(const Given &given, const std::string &material,
                                ArrayFields &fields, Result &result)
    {
      for_each_coefficient(
        [&](const FieldEntry &entry, const auto &from, auto &to)
        {
          if (const std::optional<ScalarField> field = fields_in(from)[0])
            to = coefficient_sampler(*field, entry.name(), entry, material, fields);
        },
        given, result);
    }

    /// The names of the owners of a row of the table of fields.
    std::vector<std::string> owners_of(const FieldEntry &entry, const Boundary &boundary,
                                       const Bodies &materials, const int dim)
    {
      std::vector<std::string> names(entry.owner == Owner::box ? 1 : 0);
      for (int d = 0; d < dim && entry.owner == Owner::direction; ++d)
        names.push_back(text(axis_letter(d)));
      for (int wall = 0; wall < 6 && entry.owner == Owner::wall; ++wall)
        names.push_back(wall_name(wall));
      if (entry.owner == Owner::material || entry.owner == Owner::surface)
        for (const Bodies::Entry &material : materials.list)
          names.push_back(material.name);
      for (const BoundaryPart &part : boundary.parts)
        if ((part.kind == PartKind::patch && entry.owner == Owner::patch) ||
            (part.kind == PartKind::solid && entry.owner == Owner::solid))
          names.push_back(part.name);
      return names;
    }
  } // namespace

  std::vector<SolidShape> translate(const std::vector<Solid> &solids, ArrayFields &fields)
  {
    const std::vector<std::string> names = names_of(solids, "Solid", Argument::solids);
    std::vector<SolidShape> result;
    for (int s = 0; s < length(solids); ++s)
    {
      const BoundaryPart part = part_of(PartKind::solid, names[s], solids[s].condition, fields);
      const CellSelection selection =
        selection_of(solids[s].where, names[s], Argument::solids, fields);
      result.push_back({part, s + 1, selection.where, selection.shape});
    }
    return result;
  }

  DiffusivitySamplers translate(const Diffusivity &nu, ArrayFields &fields,
                                const std::string &material)
  {
    const FieldEntry &entry = coefficient::diffusivity;
    DiffusivitySamplers result{
      coefficient_sampler(nu.scalar, entry.name(), entry, material, fields)};
    for (int d = 0; d < fields.dim(); ++d)
      if (nu.directional[d])
        result.directional[d] =
          coefficient_sampler(*nu.directional[d], text("The ", axis_letter(d), " diffusivity"),
                              entry, material, fields);
    return result;
  }

  std::vector<std::string> names_of(const std::vector<Material> &materials)
  {
    return names_of(materials, "Material", Argument::materials);
  }

  std::vector<MaterialDescription> translate(const std::vector<Material> &materials,
                                             ArrayFields &fields)
  {
    const std::vector<std::string> names = names_of(materials);
    std::vector<MaterialDescription> result;
    for (Index m = 0; m < length(materials); ++m)
    {
      result.push_back({selection_of(materials[m].where, names[m], Argument::materials, fields)});
      if (materials[m].diffusivity)
        result[m].diffusivity = translate(*materials[m].diffusivity, fields, names[m]);
      translate_coefficients(materials[m], names[m], fields, result[m]);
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
    Grid periodic = grid;
    periodic.periodic = geometry.periodic_axes();
    for (const std::string &name : names_of(problem.patches, "Patch", Argument::patches))
    {
      const Index p = length(geometry.patches);
      const Patch &given = problem.patches[p];
      PatchShape &patch = geometry.patches.emplace_back(PatchShape{
        part_of(PartKind::patch, name, given.condition, fields), static_cast<int>(given.wall), {}});
      if (!given.solid.empty())
      {
        patch.wall.reset();
        patch.solid = "Solid " + given.solid;
      }
      if (given.where.shape)
        geometry.place_patch(
          p, fields.shape(*given.where.shape, "The shape of " + name, Argument::patches), periodic);
      else
        patch.where =
          fields.sampler(given.where, "The shape of " + name, place_entry(Argument::patches));
    }
    geometry.solids = translate(problem.solids, fields);

    ProblemDescription description(grid, element, geometry, problem.penalty_factor);
    description.diffusivity = translate(problem.diffusivity, fields);
    translate_coefficients(problem, "", fields, description);
    description.materials = translate(problem.materials, fields);
    description.may_balance =
      std::all_of(problem.solids.begin(), problem.solids.end(),
                  [&](const Solid &solid) { return fields.covers_box(solid.where); }) &&
      std::all_of(problem.materials.begin(), problem.materials.end(),
                  [&](const Material &material)
                  { return !material.where.shape || fields.covers_box(material.where); });
    description.may_move = true;
    return description;
  }

  Loads translate(const ArrayLoads &loads, const Boundary &boundary, const Bodies &materials,
                  ArrayFields &fields)
  {
    const auto read = [&](const FieldEntry &entry, const auto &member)
    {
      const std::vector<std::string> owners = owners_of(entry, boundary, materials, fields.dim());
      GivenFields given = fields_in(member);
      if (given.size() > owners.size() ||
          (entry.owner == Owner::direction && !given.empty() && given.size() < owners.size()))
        throw InvalidInput(text("There are ", given.size(), " fields in ", entry.keyword,
                                ", but the problem takes ", owners.size(),
                                entry.owner == Owner::direction ? ", one per direction." : "."),
                           entry.argument);
      given.resize(owners.size());
      FieldList list{std::vector<std::optional<Sampler>>(owners.size())};
      for (Index i = 0; i < length(owners); ++i)
        if (given[i] || *entry.default_value != 0)
          list.given[i] = fields.sampler(given[i].value_or(0), entry.name(owners[i]), entry);
      return list;
    };
    Loads result;
    for_each_load([&](const FieldEntry &entry, const auto &from, auto &to)
                  { store(to, read(entry, from)); },
                  loads, result);
    for_each_boundary_value(
      [&](const FieldEntry &entry, const auto &from)
      {
        for (const std::optional<Sampler> &g : read(entry, from).given)
          result.boundary.push_back(g.value());
      },
      loads);
    result.points = {view_of(loads.point_sources)};
    if (loads.point_source_rows)
      result.points.push_back(
        point_table(*loads.point_source_rows, fields.dim() + 1, 4, "The array of point sources"));
    result.mean_gradient = loads.mean_gradient;
    result.has_exact_points = loads.exact_point_sources;
    return result;
  }

  void require_alike(const Communicator &communicator, const ProblemDescription &description)
  {
    const Grid &grid = description.grid;
    std::vector<Index> outline = {grid.dim, Index(grid.coordinates), description.element.degree,
                                  Index(description.element.basis)};
    for (const std::vector<double> &edges : grid.edges)
      outline.push_back(length(edges));
    for (const BoundaryPart &wall : description.geometry.walls)
      outline.insert(outline.end(), {Index(wall.type), Index(wall.role)});
    communicator.require_alike({outline.begin(), outline.end()},
                               "the edges, the element or the walls");
  }

  void require_alike(const Communicator &communicator, const Loads &loads)
  {
    std::vector<double> outline = {static_cast<double>(loads.n_points()),
                                   loads.has_exact_points ? 1. : 0.};
    for (const double slope : loads.mean_gradient) // A NaN is refused later, and on all ranks.
      outline.push_back(std::isnan(slope) ? HUGE_VAL : slope);
    communicator.require_alike(outline,
                               "the number or the kind of the point sources, or the mean gradient");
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
