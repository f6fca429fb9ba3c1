#include <schwarzmg/solvers/array_solver.h>

#include "arrays/agreement.h"
#include "arrays/array_fields.h"
#include "base/text.h"
#include "io/write/hdf5_output.h"
#include "io/write/vtu_output.h"
#include "postprocess/derived_fields.h"
#include "postprocess/integrals.h"
#include "postprocess/probes.h"
#include "solvers/engine.h"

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
      Problem<3> conditions;
      conditions.penalty_factor = problem.penalty_factor;
      std::copy_n(problem.walls.begin(), 2 * grid.dim, conditions.walls.begin());
      conditions.check();
      element.check();
      settings.check();
      if (problem.solids.size() > 255)
        throw InvalidInput(text("There are ", problem.solids.size(),
                                " solids. Use at most 255; one may have many pieces."));
      for (int d = 0; d < grid.dim; ++d)
      {
        check_edges(problem.edges[d], text(axis_letter(d), " edges"));
        grid.edges[d] = problem.edges[d];
        grid.periodic[d] = problem.walls[2 * d].type == WallType::periodic;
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
        engine(describe(problem, element, settings), communicator, settings),
        layout(engine.discretization().layout)
    {
    }

    DiffusivitySamplers samplers(const Diffusivity &nu) const
    {
      DiffusivitySamplers result{
        fields.sampler(nu.scalar, "The diffusivity", Admissible::positive)};
      for (int d = 0; d < grid.dim; ++d)
        if (nu.directional[d])
          result.directional[d] = fields.sampler(
            *nu.directional[d], text("The ", axis_letter(d), " diffusivity"), Admissible::positive);
      return result;
    }

    Sampler reaction_sampler(const ScalarField &reaction) const
    {
      return fields.sampler(reaction, "The reaction", Admissible::non_negative);
    }

    Sampler robin_sampler(const ScalarField &alpha, const std::string &part)
    {
      // Each new diffusivity has it read again.
      ScalarField kept = alpha;
      if (auto *array = std::get_if<InputArray>(&kept.form);
          array != nullptr && array->data != nullptr)
      {
        std::vector<double> &copy = robin_arrays.emplace_back();
        for_each_index(array->shape,
                       [&](const Index3 &i) { copy.push_back((*array)(i[0], i[1], i[2])); });
        *array = {copy.data(), array->shape};
      }
      return fields.sampler(kept, "The Robin coefficient of " + part, Admissible::non_negative);
    }

    Description translate(const ArrayProblem &problem, const Element &element)
    {
      const Sampler reaction = reaction_sampler(problem.reaction);
      const DiffusivitySamplers nu = samplers(problem.diffusivity);
      Description description{grid, element, problem.walls, problem.penalty_factor, reaction, nu};
      Geometry &geometry = description.geometry;
      for (int wall = 0; wall < 2 * grid.dim; ++wall)
        if (const auto &alpha = problem.robin_coefficients[wall])
          geometry.variable_robin[wall] = robin_sampler(*alpha, wall_name(wall));
      const auto part = [&](const std::string &name, const Condition &condition) {
        return BoundaryPart{name, condition.type, robin_sampler(condition.robin_coefficient, name)};
      };
      for (const Patch &patch : problem.patches)
      {
        const std::string name = text("Patch ", geometry.patches.size() + 1);
        geometry.patches.push_back({part(name, patch.condition), static_cast<int>(patch.wall),
                                    fields.sampler(patch.where, "The shape of " + name)});
      }
      for (const Solid &solid : problem.solids)
      {
        const auto number = static_cast<int>(geometry.solids.size() + 1);
        const std::string name = text("Solid ", number);
        geometry.solids.push_back({part(name, solid.condition),
                                   number,
                                   {fields.sampler(solid.where, "The shape of " + name)}});
        description.may_balance = description.may_balance && fields.covers_box(solid.where);
      }
      return description;
    }

    /// It also settles the brick, so that arrays of its shape can be read.
    Description describe(const ArrayProblem &problem, const Element &element,
                         const Settings &settings)
    {
      Description description = agreed(communicator, [&] { return translate(problem, element); });
      harmonize(communicator, description);
      for (int wall = 0; wall < 2 * grid.dim; ++wall)
        if (auto &alpha = description.geometry.variable_robin[wall]; alpha && alpha->constant())
        {
          description.walls[wall].robin_coefficient = *alpha->constant();
          alpha.reset();
        }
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
      harmonize(communicator, grid.dim, result);
      return result;
    }

    Loads translate(const ArrayLoads &given) const
    {
      if (length(given.patch_values) > n_patches || length(given.solid_values) > n_solids)
        throw InvalidInput("There are more patch values or solid values than patches or solids.");
      Loads result{fields.sampler(given.source, "The source"), {}, {}};
      const auto add = [&](const auto &values, const Index count)
      {
        for (Index i = 0; i < count; ++i)
          result.boundary.push_back(
            i < length(values)
              ? fields.sampler(
                  values[i], "The value on " +
                               engine.discretization().boundary.parts[result.boundary.size()].name)
              : Sampler());
      };
      add(given.wall_values, 6);
      add(given.patch_values, n_patches);
      add(given.solid_values, n_solids);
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
      std::unique_ptr<NodalField> field = make_nodal_field(engine.discretization());
      reader(u, "u")(1, field->values);
      engine.discretization().boundary.clear_solids(layout, field->values);
      return field;
    }

    const Communicator communicator;
    const Grid grid;
    std::optional<Brick> brick;
    const ArrayFields fields;
    const Index n_patches, n_solids;
    std::vector<std::vector<double>> robin_arrays;
    Engine engine;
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
    const Discretization &mesh = implementation->engine.discretization();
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
    return implementation->engine.choices();
  }
  std::size_t ArraySolver::n_floating_regions() const
  {
    return implementation->engine.equation().floating().n_singular();
  }

  void ArraySolver::assemble_right_hand_side(const OutputArray &b, const ArrayLoads &loads)
  {
    implementation->engine.assemble_right_hand_side(implementation->writer(b, "b"),
                                                    implementation->loads(loads));
  }

  void ArraySolver::interpolate(const OutputArray &u, const ScalarField &function)
  {
    implementation->engine.interpolate(implementation->writer(u, "u"),
                                       implementation->fields.sampler(function, "The function"));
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
    self.report = self.engine.solve(
      result, load, self.communicator.min(is_zero ? 1 : 0) > 0 ? Reader() : self.reader(u, "u"));
    if (!self.report.converged())
      throw SolveFailed(failure_text(self.report));
    return self.report;
  }

  void ArraySolver::keep_solutions(const unsigned int count)
  {
    implementation->engine.keep_solutions(count);
  }

  const Report &ArraySolver::last_report() const
  {
    return implementation->report;
  }

  void ArraySolver::set_diffusivity(const Diffusivity &diffusivity)
  {
    Implementation &self = *implementation;
    DiffusivitySamplers nu = agreed(self.communicator, [&] { return self.samplers(diffusivity); });
    harmonize(self.communicator, self.grid.dim, nu);
    self.engine.set_diffusivity(nu);
  }
  void ArraySolver::set_reaction(const ScalarField &reaction)
  {
    Implementation &self = *implementation;
    Sampler lambda = agreed(self.communicator, [&] { return self.reaction_sampler(reaction); });
    harmonize(self.communicator, self.grid.dim, lambda);
    self.engine.set_reaction(lambda);
  }

  void ArraySolver::apply_system(const OutputArray &result, const InputArray &u)
  {
    const Reader in = implementation->reader(u, "u");
    implementation->engine.apply_system(implementation->writer(result, "The result"), in);
  }

  void ArraySolver::apply_mass(const OutputArray &result, const InputArray &u)
  {
    const Reader in = implementation->reader(u, "u");
    implementation->engine.apply_mass(implementation->writer(result, "The result"), in);
  }

  void ArraySolver::apply_preconditioner(const OutputArray &result, const InputArray &residual)
  {
    const Reader in = implementation->reader(residual, "The residual");
    implementation->engine.apply_cycle(implementation->writer(result, "The result"), in);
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
    return integrate(*make_nodal_field(implementation->engine.discretization())).volume;
  }

  std::map<std::string, double> ArraySolver::fluxes(const InputArray &u,
                                                    const ArrayLoads &loads) const
  {
    const Implementation &self = *implementation;
    const auto list =
      boundary_fluxes(self.engine.equation(), self.copy_of(u)->values, self.loads(loads).boundary);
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
