#include <schwarzmg/solvers/array_solver.h>

#include "arrays/agreement.h"
#include "arrays/array_vectors.h"
#include "arrays/solid_data.h"
#include "arrays/translation.h"
#include "base/text.h"
#include "discretization/sampling/nodal_values.h"
#include "io/write/hdf5_output.h"
#include "io/write/vtu_output.h"
#include "kernels/simd/vector_operations.h"
#include "postprocess/derived_fields.h"
#include "postprocess/integrals.h"
#include "postprocess/probes.h"
#include "postprocess/surface_gradients.h"
#include "solvers/planning/partitioning.h"
#include "solvers/solver_core.h"
#include "studies/capacitance.h"
#include "studies/closing_report.h"
#include "studies/effective_diffusivity.h"
#include "studies/projection.h"

#include <utility>

namespace SchwarzMG
{
  using namespace internal;

  struct ArraySolver::Implementation
  {
    Implementation(const ArrayProblem &problem, const Element &element, MPI_Comm parent,
                   const Settings &settings)
      : communicator(parent),
        grid(agreed(communicator, [&] { return checked_grid(problem, element, settings); })),
        brick(problem.brick), fields(grid, element, communicator, brick),
        core(describe(problem, element, settings), communicator, settings)
    {
      core.warn(doubts);
      core.warn(idle_z_warnings(problem));
      check_solid_alphas();
      follow_pieces();
      fields.earlier_pieces = fields.pieces;
    }

    /// Lets the arrays for α reach beyond the brick.
    void extend_alphas(std::vector<SolidShape> &solids, const Partition &partition)
    {
      solid_alphas.clear();
      for (SolidShape &solid : solids)
      {
        Sampler &alpha = solid.part.robin_coefficient;
        solid_alphas.push_back(alpha = with_neighbors(alpha, grid, partition, fields.nodes()));
      }
    }

    void check_solid_alphas()
    {
      const std::vector<BoundaryPart> &parts = core.mesh().boundary.parts;
      const std::vector<Sampler> alphas = std::exchange(solid_alphas, {});
      auto alpha = alphas.begin();
      for (Index part = 0; part < length(parts); ++part)
        if (parts[part].kind == PartKind::solid)
          if (const Sampler &own = *alpha++; parts[part].type == WallType::robin)
            core.warn(misplaced_value_warnings(core.mesh(), part, own));
    }

    /// After a call that may have moved a surface.
    void follow_pieces() { fields.pieces = core.mesh().boundary.shared_pieces(); }

    /// It also settles the brick, so that arrays of its shape can be read.
    ProblemDescription describe(const ArrayProblem &problem, const Element &element,
                                const Settings &settings)
    {
      ProblemDescription description =
        agreed(communicator, [&] { return translate(problem, grid, element, fields); });
      harmonize(communicator, description);

      description.may_balance = communicator.min(description.may_balance ? 1 : 0) > 0;
      if (communicator.max(brick ? 1 : 0) > 0)
        description.cuts = cuts_from_bricks(grid, brick.value_or(Brick()), communicator);
      const Partition partition = cut_box(description, communicator, settings);
      description.cuts = partition.its_cuts();
      brick = {partition.on_whole_axes({}), partition.n_own_cells()};
      doubts = fields.settle();

      extend_alphas(description.geometry.solids, partition);
      return description;
    }

    /// The result of `task`, which translates the fields of one call, as all ranks understand it.
    template <typename Task>
    auto understood(const Task &task)
    {
      fields.start();
      auto result = agreed(communicator, task);
      harmonize(communicator, result);
      core.warn(fields.settle());
      return result;
    }

    Sampler sampler(const ScalarField &field, const std::string &name, const Argument argument)
    {
      return understood([&] { return fields.sampler(field, name, argument); });
    }

    Loads loads(const ArrayLoads &given)
    {
      const BrickMesh &mesh = core.mesh();
      Loads result = understood(
        [&]
        { return translate(given, mesh.boundary, length(core.materials().volumes()), fields); });
      for (Index part = 0; part < length(result.boundary); ++part)
        if (Sampler &g = result.boundary[part]; mesh.boundary.parts[part].kind == PartKind::solid)
        {
          g = with_neighbors(g, grid, mesh.partition, mesh.nodes);
          core.warn(misplaced_value_warnings(mesh, part, g));
        }
      return result;
    }

    Reader reader(const InputArray &array, const Role role, const std::string &name) const
    {
      return array_reader(core.mesh(), array, role, name);
    }

    Writer writer(const OutputArray &array, const Role role, const std::string &name) const
    {
      return array_writer(core.mesh(), array, role, name);
    }

    /// Empty if the array is 0 on all ranks.
    Reader guess_in(const InputArray &u, const std::string &name) const
    {
      bool is_zero =
        u.pieces == nullptr || std::all_of(u.pieces, u.pieces + u.n_piece_values,
                                           [](const double value) { return value == 0; });
      for_each_index(with(core.mesh().layout.n_nodes, 0, 1),
                     [&](const Index3 &row)
                     {
                       if (is_zero && u.shape[0] > 0)
                         is_zero = tally(u.shape[0], [values = &u(0, row[1], row[2]),
                                                      stride = u.strides[0]](const Index i)
                                         { return Tally<double>{std::abs(values[i * stride])}; })
                                     .sum == 0;
                     });
      return communicator.min(is_zero ? 1 : 0) > 0 ? Reader() : reader(u, Role::function, name);
    }

    /// Keeps the report of a solve, and throws SolveFailed unless it has converged.
    const Report &close(Report latest)
    {
      report = std::move(latest);
      if (!report.converged())
        throw SolveFailed(failure_text(report));
      return report;
    }

    std::unique_ptr<NodalField> copy_of(const InputArray &u, const Role role = Role::solution) const
    {
      std::unique_ptr<NodalField> field = make_nodal_field(core.mesh());
      reader(u, role, "u")(1, field->values);
      core.mesh().boundary.clear_solids(field->layout, field->values);
      return field;
    }

    const Communicator communicator;
    const Grid grid;
    std::optional<Brick> brick;
    ArrayFields fields;

    // What describe() has to say to the core, which does not exist yet.
    std::vector<std::string> doubts;
    std::vector<Sampler> solid_alphas;

    SolverCore core;
    Projection projection;
    Report report;
  };

  ArraySolver::ArraySolver(const ArrayProblem &problem, const Element &element,
                           MPI_Comm communicator, const Settings &settings)
  {
    const DefaultArithmetic arithmetic;
    implementation = std::make_unique<Implementation>(problem, element, communicator, settings);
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
    return implementation->core.mesh().layout.n_nodes;
  }
  std::size_t ArraySolver::size() const
  {
    return product(shape()) + implementation->core.mesh().layout.piece_values.size();
  }

  auto ArraySolver::cut_cells() const -> CutCells
  {
    const DefaultArithmetic arithmetic;
    const PieceMesh *mesh = implementation->core.mesh().boundary.pieces();
    if (mesh == nullptr)
      return {};
    CutCells result{static_cast<std::size_t>(mesh->n_cut_cells),
                    static_cast<std::size_t>(mesh->n_modes())};
    for (Index p = 0; p < mesh->n_own; ++p)
    {
      result.cells.push_back(mesh->pieces[p].cell);
      for (const Position &xi : mesh->pieces[p].basis.nodes())
        result.points.push_back(mesh->position(mesh->pieces[p].cell, xi));
    }
    return result;
  }

  std::vector<double> ArraySolver::points(const unsigned int direction) const
  {
    const DefaultArithmetic arithmetic;
    const BrickMesh &mesh = implementation->core.mesh();
    return own_points(mesh.grid, mesh.partition, mesh.nodes).at(direction);
  }

  OutputArray ArraySolver::view(std::vector<double> &values) const
  {
    const InputArray whole = view(std::as_const(values));
    OutputArray result(values.data(), whole.shape);
    result.pieces = whole.pieces == nullptr ? nullptr : values.data() + product(whole.shape);
    result.n_piece_values = whole.n_piece_values;
    return result;
  }

  InputArray ArraySolver::view(const std::vector<double> &values) const
  {
    // A wrong size is refused where the view is used, and so on all ranks.
    const Index n_nodes = product(shape());
    InputArray result(values.data(), values.size() == size() || length(values) == n_nodes
                                       ? shape()
                                       : Extents{length(values), 1, 1});
    if (values.size() == size() && length(values) > n_nodes)
    {
      result.pieces = values.data() + n_nodes;
      result.n_piece_values = length(values) - n_nodes;
    }
    return result;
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
    const CallGuard call = implementation->core.enter(Access::changes);
    implementation->core.assemble_right_hand_side(implementation->writer(b, Role::load, "b"),
                                                  implementation->loads(loads));
  }

  void ArraySolver::interpolate(const OutputArray &u, const ScalarField &function)
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    implementation->core.interpolate(
      implementation->writer(u, Role::function, "u"),
      implementation->sampler(function, "The function", Argument::function));
  }

  Report ArraySolver::solve(const OutputArray &u, const InputArray &b)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    const Writer result = self.writer(u, Role::function, "u");
    const Reader load = self.reader(b, Role::load, "b");
    self.fields.earlier_pieces = self.fields.pieces;
    return self.close(self.core.solve(result, load, self.guess_in(u, "u")));
  }

  Report ArraySolver::project(const std::vector<OutputArray> &result, const OutputArray &p,
                              const std::vector<InputArray> &velocity, const ArrayLoads &loads)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    check_components(self.core.mesh(), velocity.size(), "The velocity");
    check_components(self.core.mesh(), result.size(), "The result");
    Projection::Vectors vectors{{}, {}, self.writer(p, Role::function, "p"), self.guess_in(p, "p")};
    for (int d = 0; d < self.grid.dim; ++d)
    {
      const std::string name = text("The ", axis_letter(d), " velocity");
      vectors.velocity.push_back(self.reader(velocity[d], Role::function, name));
      vectors.result.push_back(self.writer(result[d], Role::function, name + " of the result"));
    }
    self.communicator.collectively([&] { check_apart(result, p, velocity); });
    const Loads translated = self.loads(loads);
    self.fields.earlier_pieces = self.fields.pieces;
    return self.close(self.projection.run(self.core, vectors, translated));
  }

  Report ArraySolver::project(const std::vector<OutputArray> &velocity, const OutputArray &p,
                              const ArrayLoads &loads)
  {
    return project(velocity, p, std::vector<InputArray>(velocity.begin(), velocity.end()), loads);
  }

  void ArraySolver::keep_solutions(const unsigned int count)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    implementation->core.keep_solutions(count);
  }

  Capacitance ArraySolver::capacitance()
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Capacitance study = study_capacitance(implementation->core);
    implementation->close(closing_report(study.reports));
    return study;
  }

  EffectiveDiffusivity ArraySolver::effective_diffusivity(const CellProblem kind)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    EffectiveDiffusivity study = study_diffusivity(implementation->core, kind);
    implementation->close(closing_report(study.reports));
    return study;
  }

  std::vector<std::string> ArraySolver::electrodes() const
  {
    return electrode_names(implementation->core.mesh().boundary);
  }

  const Report &ArraySolver::last_report() const
  {
    return implementation->report;
  }

  void ArraySolver::set_diffusivity(const Diffusivity &diffusivity)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    self.core.set_diffusivity(
      self.understood([&] { return translate(diffusivity, self.grid.dim, self.fields); }));
    self.core.warn(idle_z_warnings(diffusivity, self.grid.dim));
  }

  void ArraySolver::set_reaction(const ScalarField &reaction)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    implementation->core.set_reaction(
      implementation->sampler(reaction, "The reaction", Argument::reaction));
  }

  void ArraySolver::set_materials(const std::vector<Material> &materials)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    self.core.set_materials(
      self.understood([&] { return translate(materials, self.grid.dim, self.fields); }));
    self.follow_pieces();
  }

  void ArraySolver::set_solids(const std::vector<Solid> &solids)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    std::vector<SolidShape> shapes =
      self.understood([&] { return translate(solids, self.fields); });
    self.extend_alphas(shapes, self.core.mesh().partition);
    self.core.set_solids(std::move(shapes));
    self.follow_pieces();
    self.check_solid_alphas();
  }

  void ArraySolver::carry_over(std::vector<double> &values)
  {
    const Index n_nodes = product(shape());
    InputArray earlier(values.data(),
                       length(values) < n_nodes ? Extents{length(values), 1, 1} : shape());
    if (length(values) > n_nodes)
    {
      earlier.pieces = values.data() + n_nodes;
      earlier.n_piece_values = length(values) - n_nodes;
    }
    std::vector<double> result(size());
    interpolate(view(result), ScalarField::before_move(earlier));
    values = std::move(result);
  }

  std::map<std::string, double> ArraySolver::material_volumes() const
  {
    const auto &list = implementation->core.materials().volumes();
    return {list.begin(), list.end()};
  }

  std::vector<std::string> ArraySolver::take_warnings()
  {
    return implementation->core.take_warnings();
  }

  void ArraySolver::apply_system(const OutputArray &result, const InputArray &u)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    const Reader in = implementation->reader(u, Role::function, "u");
    implementation->core.apply_system(implementation->writer(result, Role::load, "The result"), in);
  }

  void ArraySolver::apply_mass(const OutputArray &result, const InputArray &u)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    const Reader in = implementation->reader(u, Role::function, "u");
    implementation->core.apply_mass(implementation->writer(result, Role::load, "The result"), in);
  }

  void ArraySolver::apply_preconditioner(const OutputArray &result, const InputArray &residual)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    const Reader in = implementation->reader(residual, Role::load, "The residual");
    implementation->core.apply_cycle(implementation->writer(result, Role::function, "The result"),
                                     in);
  }

  auto ArraySolver::evaluate(const InputArray &u,
                             const std::vector<std::array<double, 3>> &points) const
    -> std::vector<PointValue>
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    std::vector<PointValue> values;
    for (const Probe &found : probe(*implementation->copy_of(u), points))
      values.push_back({found.value, found.gradient});
    return values;
  }

  void ArraySolver::derivative(const OutputArray &result, const InputArray &u,
                               const unsigned int direction) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    if (direction >= static_cast<unsigned int>(implementation->grid.dim))
      throw InvalidInput(text("There is no direction ", direction, ". They are counted from 0."));
    const Field<double> slopes =
      derivative_of(*implementation->copy_of(u), static_cast<int>(direction));
    implementation->writer(result, Role::function, "The result")(slopes, 1);
  }

  double ArraySolver::integral(const InputArray &u) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    return integrate(*implementation->copy_of(u, Role::function)).of_u;
  }
  double ArraySolver::volume() const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    return integrate(*make_nodal_field(implementation->core.mesh())).volume;
  }

  std::map<std::string, double> ArraySolver::fluxes(const InputArray &u,
                                                    const ArrayLoads &loads) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    Implementation &self = *implementation;
    const auto field = self.copy_of(u);
    const auto list = boundary_fluxes(self.core.fine(), field->values,
                                      self.core.data_of(field->values, self.loads(loads)));
    return {list.begin(), list.end()};
  }

  std::map<std::string, double> ArraySolver::fluxes(const InputArray &u) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    SolverCore &core = implementation->core;
    const auto field = implementation->copy_of(u);
    const auto list =
      boundary_fluxes(core.fine(), field->values, core.data_of(field->values, std::nullopt));
    return {list.begin(), list.end()};
  }

  std::array<double, 3> ArraySolver::mean_flux(const InputArray &u, const ArrayLoads &loads) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    Implementation &self = *implementation;
    const auto field = self.copy_of(u);
    return internal::mean_flux(self.core.fine(), field->values, self.loads(loads));
  }

  std::map<std::string, double> ArraySolver::largest_surface_gradients(const InputArray &u) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const auto list = internal::largest_surface_gradients(implementation->core.mesh().boundary,
                                                          *implementation->copy_of(u));
    return {list.begin(), list.end()};
  }

  void ArraySolver::write_vtu(const InputArray &u, const std::filesystem::path &directory) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const auto field = implementation->copy_of(u);
    StagedFiles files(directory, field->communicator);
    stage_vtu(*field, nullptr, {}, files);
    files.commit();
  }

  void ArraySolver::write_hdf5(const InputArray &u, const std::filesystem::path &directory) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const auto field = implementation->copy_of(u);
    StagedFiles files(directory, field->communicator);
    stage_hdf5(*field, files);
    files.commit();
  }
} // namespace SchwarzMG
