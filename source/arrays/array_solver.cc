#include <schwarzmg/solvers/array_solver.h>

#include "arrays/agreement.h"
#include "arrays/array_fields.h"
#include "base/text.h"
#include "io/write/hdf5_output.h"
#include "io/write/vtu_output.h"
#include "postprocess/derived_fields.h"
#include "postprocess/integrals.h"
#include "postprocess/probes.h"
#include "solvers/planning/partitioning.h"
#include "solvers/solver_core.h"

#include <utility>

namespace SchwarzMG
{
  using namespace internal;

  namespace
  {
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
      return grid;
    }

    std::string failure_text(const Report &report)
    {
      if (report.outcome == Outcome::ill_conditioned)
        return report.warnings.back();
      return text("The solver ",
                  report.outcome == Outcome::iteration_limit ? "reached its maximum of iterations"
                                                             : "made no more progress",
                  " after ", report.n_iterations(), " cycles. The residual is ",
                  report.residuals.back(), ", and ", report.required_residual, " is required.",
                  report.unmet == Criterion::residual_over_nu
                    ? " The residual over the diffusivity is too large."
                  : report.unmet == Criterion::error ? " The estimated error is too large."
                                                     : "");
    }
  } // namespace

  struct ArraySolver::Implementation
  {
    Implementation(const ArrayProblem &problem, const Element &element, MPI_Comm parent,
                   const Settings &settings)
      : communicator(parent),
        grid(agreed(communicator, [&] { return checked_grid(problem, element, settings); })),
        brick(problem.brick), fields(grid, element, communicator, brick),
        n_patches(length(problem.patches)), n_solids(length(problem.solids)),
        core(describe(problem, element, settings), communicator, settings),
        layout(core.mesh().layout)
    {
    }

    DiffusivitySamplers samplers(const Diffusivity &nu) const
    {
      DiffusivitySamplers result{
        fields.sampler(nu.scalar, "The diffusivity", Argument::diffusivity)};
      for (int d = 0; d < grid.dim; ++d)
        if (nu.directional[d])
          result.directional[d] =
            fields.sampler(*nu.directional[d], text("The ", axis_letter(d), " diffusivity"),
                           Argument::diffusivity);
      return result;
    }

    Sampler reaction_sampler(const ScalarField &reaction) const
    {
      return fields.sampler(reaction, "The reaction", Argument::reaction);
    }

    ProblemDescription translate(const ArrayProblem &problem, const Element &element) const
    {
      const auto alpha = [&](const ScalarField &field, const std::string &name) {
        return fields.sampler(field, "The Robin coefficient of " + name,
                              Argument::robin_coefficient);
      };
      const auto part = [&](const PartKind kind, const std::string &name,
                            const Condition &condition) {
        return BoundaryPart{kind, name, condition.type, alpha(condition.robin_coefficient, name)};
      };

      Geometry geometry;
      for (int wall = 0; wall < 2 * grid.dim; ++wall)
        geometry.set_wall(
          wall, problem.walls[wall].type,
          alpha(problem.robin_coefficients[wall].value_or(problem.walls[wall].robin_coefficient),
                wall_name(wall)));
      for (const Patch &patch : problem.patches)
      {
        const std::string name = text("Patch ", geometry.patches.size() + 1);
        geometry.patches.push_back(
          {part(PartKind::patch, name, patch.condition), static_cast<int>(patch.wall),
           fields.sampler(patch.where, "The shape of " + name, Argument::patches)});
      }
      for (const Solid &solid : problem.solids)
      {
        const auto number = static_cast<int>(geometry.solids.size() + 1);
        const std::string name = text("Solid ", number);
        geometry.solids.push_back(
          {part(PartKind::solid, name, solid.condition),
           number,
           {fields.sampler(solid.where, "The shape of " + name, Argument::solids)}});
      }

      ProblemDescription description(grid, element, geometry, problem.penalty_factor);
      description.diffusivity = samplers(problem.diffusivity);
      description.reaction = reaction_sampler(problem.reaction);
      description.may_balance =
        std::all_of(problem.solids.begin(), problem.solids.end(),
                    [this](const Solid &solid) { return fields.covers_box(solid.where); });
      return description;
    }

    /// It also settles the brick, so that arrays of its shape can be read.
    ProblemDescription describe(const ArrayProblem &problem, const Element &element,
                                const Settings &settings)
    {
      ProblemDescription description =
        agreed(communicator, [&] { return translate(problem, element); });
      harmonize(communicator, description);

      description.may_balance = communicator.min(description.may_balance ? 1 : 0) > 0;
      if (communicator.max(brick ? 1 : 0) > 0)
        description.cuts = cuts_from_bricks(grid, brick.value_or(Brick()), communicator);
      const Partition partition = cut_box(description, communicator, settings);
      description.cuts = partition.its_cuts();
      brick = {partition.on_whole_axes({}), partition.n_own_cells()};
      return description;
    }

    Loads loads(const ArrayLoads &given) const
    {
      Loads result = agreed(communicator, [&] { return translate(given); });
      harmonize(communicator, result);
      return result;
    }

    Loads translate(const ArrayLoads &given) const
    {
      if (length(given.patch_values) > n_patches || length(given.solid_values) > n_solids)
        throw InvalidInput("There are more patch values or solid values than patches or solids.");
      Loads result{fields.sampler(given.source, "The source", Argument::source), {}, {}};
      const auto add = [&](const auto &values, const Index count, const Argument argument)
      {
        for (Index i = 0; i < count; ++i)
          result.boundary.push_back(
            i < length(values)
              ? fields.sampler(values[i],
                               "The value on " +
                                 core.mesh().boundary.parts[result.boundary.size()].name,
                               argument)
              : Sampler());
      };
      add(given.wall_values, length(given.wall_values), Argument::wall_values);
      add(given.patch_values, n_patches, Argument::patch_values);
      add(given.solid_values, n_solids, Argument::solid_values);
      for (const PointSource<3> &source : given.point_sources)
        result.points.push_back({source.point, source.strength});
      return result;
    }

    Reader reader(const InputArray &array, const std::string &name) const
    {
      return fields.reader(array, layout, name);
    }
    Writer writer(const OutputArray &array, const std::string &name) const
    {
      return fields.writer(array, layout, name);
    }

    std::unique_ptr<NodalField> copy_of(const InputArray &u) const
    {
      std::unique_ptr<NodalField> field = make_nodal_field(core.mesh());
      reader(u, "u")(1, field->values);
      core.mesh().boundary.clear_solids(layout, field->values);
      return field;
    }

    const Communicator communicator;
    const Grid grid;
    std::optional<Brick> brick;
    const ArrayFields fields;
    const Index n_patches, n_solids;

    SolverCore core;
    const Layout &layout;
    Report report;
  };

  ArraySolver::ArraySolver(const ArrayProblem &problem, const Element &element,
                           MPI_Comm communicator, const Settings &settings)
    : implementation(std::make_unique<Implementation>(problem, element, communicator, settings))
  {
  }

  ArraySolver::ArraySolver(ArraySolver &&other) noexcept = default;
  ArraySolver &ArraySolver::operator=(ArraySolver &&other) noexcept = default;
  ArraySolver::~ArraySolver() = default;

  Brick ArraySolver::brick() const
  {
    return *implementation->brick;
  }
  Extents ArraySolver::shape() const
  {
    return implementation->layout.n_nodes;
  }
  std::size_t ArraySolver::size() const
  {
    return product(shape());
  }

  std::vector<double> ArraySolver::points(const unsigned int direction) const
  {
    const BrickMesh &mesh = implementation->core.mesh();
    return own_points(mesh.grid, mesh.partition, mesh.nodes).at(direction);
  }

  OutputArray ArraySolver::view(std::vector<double> &values) const
  {
    return {values.data(), view(std::as_const(values)).shape};
  }

  InputArray ArraySolver::view(const std::vector<double> &values) const
  {
    // A wrong size is refused where the view is used, and so on all ranks.
    return {values.data(), values.size() == size() ? shape() : Extents{length(values), 1, 1}};
  }

  const Choices &ArraySolver::choices() const
  {
    return implementation->core.choices();
  }
  std::size_t ArraySolver::n_floating_regions() const
  {
    return implementation->core.fine().floating().n_singular();
  }

  void ArraySolver::assemble_right_hand_side(const OutputArray &b, const ArrayLoads &loads)
  {
    implementation->core.assemble_right_hand_side(implementation->writer(b, "b"),
                                                  implementation->loads(loads));
  }

  void ArraySolver::interpolate(const OutputArray &u, const ScalarField &function)
  {
    implementation->core.interpolate(
      implementation->writer(u, "u"),
      implementation->fields.sampler(function, "The function", Argument::function));
  }

  Report ArraySolver::solve(const OutputArray &u, const InputArray &b)
  {
    Implementation &self = *implementation;
    const Writer result = self.writer(u, "u");
    const Reader load = self.reader(b, "b");
    bool is_zero = true;
    for_each_index(with(shape(), 0, 1),
                   [&](const Index3 &row)
                   {
                     for (Index i = 0; is_zero && i < u.shape[0]; ++i)
                       is_zero = u(i, row[1], row[2]) == 0;
                   });
    self.report = self.core.solve(
      result, load, self.communicator.min(is_zero ? 1 : 0) > 0 ? Reader() : self.reader(u, "u"));
    if (!self.report.converged())
      throw SolveFailed(failure_text(self.report));
    return self.report;
  }

  void ArraySolver::keep_solutions(const unsigned int count)
  {
    implementation->core.keep_solutions(count);
  }

  const Report &ArraySolver::last_report() const
  {
    return implementation->report;
  }

  void ArraySolver::set_diffusivity(const Diffusivity &diffusivity)
  {
    Implementation &self = *implementation;
    DiffusivitySamplers nu = agreed(self.communicator, [&] { return self.samplers(diffusivity); });
    harmonize(self.communicator, nu);
    self.core.set_diffusivity(nu);
  }
  void ArraySolver::set_reaction(const ScalarField &reaction)
  {
    Implementation &self = *implementation;
    Sampler lambda = agreed(self.communicator, [&] { return self.reaction_sampler(reaction); });
    harmonize(self.communicator, lambda);
    self.core.set_reaction(lambda);
  }

  void ArraySolver::apply_system(const OutputArray &result, const InputArray &u)
  {
    const Reader in = implementation->reader(u, "u");
    implementation->core.apply_system(implementation->writer(result, "The result"), in);
  }

  void ArraySolver::apply_mass(const OutputArray &result, const InputArray &u)
  {
    const Reader in = implementation->reader(u, "u");
    implementation->core.apply_mass(implementation->writer(result, "The result"), in);
  }

  void ArraySolver::apply_preconditioner(const OutputArray &result, const InputArray &residual)
  {
    const Reader in = implementation->reader(residual, "The residual");
    implementation->core.apply_cycle(implementation->writer(result, "The result"), in);
  }

  auto ArraySolver::evaluate(const InputArray &u,
                             const std::vector<std::array<double, 3>> &points) const
    -> std::vector<PointValue>
  {
    std::vector<PointValue> values;
    for (const Probe &found : probe(*implementation->copy_of(u), points))
      values.push_back({found.value, found.gradient});
    return values;
  }

  void ArraySolver::derivative(const OutputArray &result, const InputArray &u,
                               const unsigned int direction) const
  {
    if (direction >= static_cast<unsigned int>(implementation->grid.dim))
      throw InvalidInput(text("There is no direction ", direction, ". They are counted from 0."));
    const Field<double> slopes =
      derivative_of(*implementation->copy_of(u), static_cast<int>(direction));
    implementation->writer(result, "The result")(slopes, 1);
  }

  double ArraySolver::integral(const InputArray &u) const
  {
    return integrate(*implementation->copy_of(u)).of_u;
  }
  double ArraySolver::volume() const
  {
    return integrate(*make_nodal_field(implementation->core.mesh())).volume;
  }

  std::map<std::string, double> ArraySolver::fluxes(const InputArray &u,
                                                    const ArrayLoads &loads) const
  {
    const Implementation &self = *implementation;
    const auto list =
      boundary_fluxes(self.core.fine(), self.copy_of(u)->values, self.loads(loads).boundary);
    return {list.begin(), list.end()};
  }

  void ArraySolver::write_vtu(const InputArray &u, const std::filesystem::path &directory) const
  {
    const auto field = implementation->copy_of(u);
    StagedFiles files(directory, field->communicator);
    stage_vtu(*field, nullptr, {}, files);
    files.commit();
  }

  void ArraySolver::write_hdf5(const InputArray &u, const std::filesystem::path &directory) const
  {
    const auto field = implementation->copy_of(u);
    StagedFiles files(directory, field->communicator);
    stage_hdf5(*field, files);
    files.commit();
  }
} // namespace SchwarzMG
