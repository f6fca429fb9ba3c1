#include "deal_ii/dof_problem.h"

#include "base/text.h"
#include "deal_ii/function_sampler.h"

#include <schwarzmg/base/exceptions.h>

namespace SchwarzMG::internal
{
  namespace
  {
    /// The cells that a triangulation lacks, as one solid.
    class MissingCells final : public GridFunction
    {
    public:
      explicit MissingCells(const RecognizedMesh &mesh) : mesh(mesh) {}

      std::string name() const override { return "The missing cells"; }
      bool is_nodal() const override { return true; }

      void evaluate(const Coordinates &points, double *values) const override
      {
        for_each_index(shape_of(points),
                       [&](Index3 index)
                       {
                         for (int d = 0; d < 3; ++d)
                           index[d] = mesh.grid.cell_at(d, points[d][index[d]]);
                         *values++ = mesh.is_present[flatten(index, mesh.grid.n_cells())] ? 0 : 1;
                       });
      }

    private:
      const RecognizedMesh &mesh;
    };

    void add_marks(const RecognizedMesh &mesh, const std::map<unsigned int, Wall> &conditions,
                   const bool has_axis, Geometry &geometry)
    {
      const int dim = mesh.grid.dim;
      const auto is_axis = [has_axis, row = mesh.grid.n_cells()[0]](const Index face)
      { return has_axis && face % (6 * row) == 0; };
      geometry.solids = missing_cells(mesh);
      for (const auto &[id, wall] : conditions)
      {
        if (std::none_of(mesh.boundary_ids.begin(), mesh.boundary_ids.end(),
                         [id = id](const auto &face) { return face.second == id; }))
          throw InvalidInput(text("There is a condition for the boundary id ", id,
                                  ", but no face of the triangulation has that id."));
        if (std::all_of(mesh.boundary_ids.begin(), mesh.boundary_ids.end(),
                        [&, id = id](const auto &face)
                        { return face.second != id || is_axis(face.first); }))
          throw InvalidInput(text(axis_refusal, " Remove that of the boundary id ", id, "."),
                             Argument::walls);
        geometry.marked_parts.push_back(
          {PartKind::marked,
           text("The boundary id ", id),
           wall.type,
           {wall.robin_coefficient, text("The Robin coefficient of the boundary id ", id), dim,
            Admissible::non_negative}});
      }
      geometry.mark = [&mesh, &conditions, is_axis,
                       periodic = geometry.periodic_axes()](const Index3 &cell, const int face)
      {
        const Index3 n_cells = mesh.grid.n_cells();
        const Index number = 6 * flatten(cell, n_cells) + face;
        if (is_axis(number))
          return -1;
        const unsigned int id = mesh.boundary_ids.at(number);
        if (const auto condition = conditions.find(id); condition != conditions.end())
          return static_cast<int>(std::distance(conditions.begin(), condition));
        if (periodic[face / 2] || cell[face / 2] != face % 2 * (n_cells[face / 2] - 1))
          throw InvalidInput(
            text("A face towards a hole in the mesh has the boundary id ", id,
                 ", which has no condition. Add one to Problem::boundary_conditions."));
        return -1;
      };
    }
  } // namespace

  std::vector<SolidShape> missing_cells(const RecognizedMesh &mesh)
  {
    if (mesh.is_present.empty())
      return {};
    return {{{PartKind::solid, "The missing cells", WallType::neumann, {}},
             1,
             {Sampler(std::make_shared<MissingCells>(mesh), mesh.grid.dim, Admissible::finite)}}};
  }

  template <int dim>
  DiffusivitySamplers
  diffusivity_samplers(const dealii::Function<dim> *scalar,
                       const std::array<const dealii::Function<dim> *, dim> &directional)
  {
    DiffusivitySamplers result{scalar == nullptr
                                 ? Sampler(1., "", dim, Admissible::positive)
                                 : make_sampler(scalar, "The diffusivity", Admissible::positive)};
    for (int d = 0; d < dim; ++d)
      if (directional[d] != nullptr)
        result.directional[d] = make_sampler(
          directional[d], text("The ", axis_letter(d), " diffusivity"), Admissible::positive);
    return result;
  }

  template <int dim>
  ProblemDescription describe(const RecognizedMesh &mesh, const Element &element,
                              const Problem<dim> &problem)
  {
    Geometry geometry;
    for (int wall = 0; wall < 2 * dim; ++wall)
    {
      const std::string name = "The Robin coefficient of " + wall_name(wall);
      const dealii::Function<dim> *alpha = problem.variable_robin_coefficient[wall];
      geometry.set_wall(wall, problem.walls[wall].type,
                        alpha == nullptr ? Sampler(problem.walls[wall].robin_coefficient, name, dim,
                                                   Admissible::non_negative)
                                         : make_sampler(alpha, name, Admissible::non_negative));
    }
    const Grid grid = mesh.grid.with_coordinates(problem.coordinates);
    if (!problem.boundary_conditions.empty())
      add_marks(mesh, problem.boundary_conditions, grid.has_axis(), geometry);

    ProblemDescription description(grid, element, geometry, problem.penalty_factor);
    description.diffusivity =
      diffusivity_samplers<dim>(problem.diffusivity, problem.directional_diffusivity);
    description.reaction =
      problem.variable_reaction == nullptr
        ? Sampler(problem.reaction, "", dim, Admissible::non_negative)
        : make_sampler(problem.variable_reaction, "The reaction", Admissible::non_negative);
    for (const auto &given : problem.materials)
    {
      const std::string name = text("Material ", description.materials.size() + 1);
      MaterialDescription &material = description.materials.emplace_back(
        MaterialDescription{{name, {make_sampler(given.where, "The shape of " + name)}}});
      if (given.diffusivity != nullptr)
        material.diffusivity = DiffusivitySamplers{
          make_sampler(given.diffusivity, "The diffusivity of " + name, Admissible::positive)};
      for_each_coefficient(
        [&](const FieldEntry &entry, const dealii::Function<dim> *from, auto &to)
        {
          if (from != nullptr)
            to = make_sampler(from, entry.name(name), entry.admissible);
        },
        given, material);
    }
    return description;
  }

  template <int dim>
  std::vector<Sampler>
  boundary_samplers(const Boundary &boundary, const std::vector<unsigned int> &ids,
                    const WallData<dim> &wall_data, const BoundaryData<dim> &boundary_data)
  {
    std::vector<Sampler> samplers(boundary.parts.size());
    for (int wall = 0; wall < 2 * dim; ++wall)
      samplers[wall] = make_sampler(wall_data[wall], "The value on the wall " + wall_name(wall));
    for (const auto &[id, function] : boundary_data)
    {
      const auto known = std::find(ids.begin(), ids.end(), id);
      if (known == ids.end())
        throw InvalidInput(text("There are data for the boundary id ", id,
                                ", but Problem::boundary_conditions has no condition for it."));
      *(samplers.end() - (ids.end() - known)) =
        make_sampler(function, text("The value on the boundary id ", id));
    }
    return samplers;
  }

  template ProblemDescription describe(const RecognizedMesh &, const Element &, const Problem<2> &);
  template ProblemDescription describe(const RecognizedMesh &, const Element &, const Problem<3> &);
  template DiffusivitySamplers
  diffusivity_samplers<2>(const dealii::Function<2> *,
                          const std::array<const dealii::Function<2> *, 2> &);
  template DiffusivitySamplers
  diffusivity_samplers<3>(const dealii::Function<3> *,
                          const std::array<const dealii::Function<3> *, 3> &);
  template std::vector<Sampler> boundary_samplers<2>(const Boundary &,
                                                     const std::vector<unsigned int> &,
                                                     const WallData<2> &, const BoundaryData<2> &);
  template std::vector<Sampler> boundary_samplers<3>(const Boundary &,
                                                     const std::vector<unsigned int> &,
                                                     const WallData<3> &, const BoundaryData<3> &);
} // namespace SchwarzMG::internal
