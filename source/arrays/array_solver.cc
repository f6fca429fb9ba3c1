#include "arrays/array_implementation.h"

#include "arrays/solid_nodes.h"
#include "base/text.h"
#include "io/write/hdf5_output.h"
#include "io/write/vtu_output.h"
#include "postprocess/integrals.h"
#include "postprocess/reaction_energy.h"
#include "postprocess/surface_gradients.h"
#include "studies/capacitance.h"
#include "studies/closing_report.h"
#include "studies/effective_diffusivity.h"

namespace SchwarzMG
{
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
    const PieceMesh &mesh = implementation->core.mesh().domain.pieces();
    CutCells result{static_cast<std::size_t>(mesh.n_cut_cells),
                    static_cast<std::size_t>(mesh.n_modes())};
    std::vector<bool> is_solid;
    for (Index p = 0; p < mesh.n_own; ++p)
    {
      result.cells.push_back(mesh.pieces[p].cell);
      for (const Position &xi : mesh.pieces[p].basis.nodes())
        result.points.push_back(mesh.position(mesh.pieces[p].cell, xi));
      if (p == 0 || mesh.pieces[p].cell != mesh.pieces[p - 1].cell)
        is_solid = solid_nodes(implementation->core.mesh(), mesh.pieces[p].cell);
      result.solid_nodes.insert(result.solid_nodes.end(), is_solid.begin(), is_solid.end());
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
    implementation->session.assemble_right_hand_side(implementation->writer(b, Role::load, "b"),
                                                     implementation->loads(loads));
  }

  void ArraySolver::interpolate(const OutputArray &u, const ScalarField &function)
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    implementation->core.interpolate(
      implementation->writer(u, Role::function, "u"),
      implementation->sampler(function, {"function", "Function", Owner::box, Argument::function}));
  }

  Report ArraySolver::solve(const OutputArray &u, const InputArray &b)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    const Writer result = self.writer(u, Role::function, "u");
    const Reader load = self.reader(b, Role::load, "b");
    self.fields.earlier_pieces = self.fields.pieces;
    return self.close(self.session.solve(result, load, self.guess_in(u, "u")));
  }

  Report ArraySolver::project(const std::vector<OutputArray> &result, const OutputArray &p,
                              const std::vector<InputArray> &velocity, const ArrayLoads &loads)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    check_components(self.core.mesh(), velocity.size(), "The velocity");
    check_components(self.core.mesh(), result.size(), "The result");
    Session::Projection vectors{{}, {}, self.writer(p, Role::function, "p"), self.guess_in(p, "p")};
    for (int d = 0; d < self.grid.dim; ++d)
    {
      const std::string name = text("The ", axis_letter(d), " velocity");
      vectors.velocity.push_back(self.reader(velocity[d], Role::function, name));
      vectors.result.push_back(self.writer(result[d], Role::function, name + " of the result"));
    }
    self.communicator.collectively([&] { check_apart(result, p, velocity); });
    const Loads translated = self.loads(loads);
    self.fields.earlier_pieces = self.fields.pieces;
    return self.close(self.session.project(vectors, translated));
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
    self.core.set_diffusivity(self.understood([&] { return translate(diffusivity, self.fields); }));
    self.core.warn(idle_z_warnings(diffusivity, self.grid.dim));
  }

  void ArraySolver::set_reaction(const ScalarField &reaction)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    implementation->core.set_reaction(implementation->sampler(reaction, coefficient::reaction));
  }

  void ArraySolver::set_materials(const std::vector<Material> &materials)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    self.core.set_materials(self.understood([&] { return translate(materials, self.fields); }));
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
    for (const Probe &found : probe(implementation->copy_for(u, view_of(points)), points))
      values.push_back({found.value, found.gradient});
    return values;
  }

  void ArraySolver::evaluate_into(const std::optional<OutputArray> &values,
                                  const std::optional<OutputArray> &gradients, const InputArray &u,
                                  const InputArray &points) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const Communicator &communicator = implementation->communicator;
    const int dim = implementation->grid.dim;
    Points table;
    const auto result =
      [&](const std::optional<OutputArray> &array, const Index n_columns, const std::string &name)
    {
      if (array && array->shape[1] != table.n_points)
        throw InvalidInput(text(name, " has room for ", array->shape[1], " points, but there are ",
                                table.n_points, "."),
                           Argument::points);
      return array ? point_table(*array, n_columns, n_columns == 1 ? 1 : 3, name)
                   : PointTable<double>();
    };
    std::array<PointTable<double>, 2> results;
    communicator.collectively(
      [&]
      {
        table = point_table(points, dim, 3, "The array of points");
        results = {result(values, 1, "The array of values"),
                   result(gradients, dim, "The array of gradients")};
      });
    communicator.require_alike(
      {static_cast<double>(table.n_points), values ? 1. : 0., gradients ? 1. : 0.},
      "the number of points, or what is wanted at them");
    probe(implementation->copy_for(u, values ? table : Points()), table, results[0], results[1]);
  }

  void ArraySolver::derivative(const OutputArray &result, const InputArray &u,
                               const unsigned int direction) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    if (direction >= static_cast<unsigned int>(implementation->grid.dim))
      throw InvalidInput(text("There is no direction ", direction, ". They are counted from 0."));
    const Field<double> slopes =
      derivative_of(implementation->copy_of(u), static_cast<int>(direction));
    implementation->writer(result, Role::function, "The result")(slopes, 1);
  }

  double ArraySolver::integral(const InputArray &u) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    return implementation->core.mesh().integrate(implementation->copy_of(u, Role::function).values);
  }

  double ArraySolver::volume() const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    return implementation->core.mesh().volume();
  }

  std::map<std::string, double> ArraySolver::fluxes(const InputArray &u,
                                                    const ArrayLoads &loads) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    Implementation &self = *implementation;
    const auto field = self.copy_of(u);
    const auto list = self.session.fluxes(field.values, self.loads(loads));
    return {list.begin(), list.end()};
  }

  std::map<std::string, double> ArraySolver::fluxes(const InputArray &u) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const auto list =
      implementation->session.fluxes(implementation->copy_of(u).values, std::nullopt);
    return {list.begin(), list.end()};
  }

  std::array<double, 3> ArraySolver::mean_flux(const InputArray &u, const ArrayLoads &loads) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    Implementation &self = *implementation;
    const auto field = self.copy_of(u);
    return internal::mean_flux(self.core.fine(), field.values, self.loads(loads));
  }

  double ArraySolver::reaction_energy(const InputArray &u) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const NodalField field = implementation->copy_of(u);
    if (!field.singular)
      throw InvalidInput(
        "The reaction energy needs u as the latest solve has left it, and that solve needs "
        "point sources with exact_point_sources.");
    if (const std::optional<std::string> obstacle = reaction_energy_obstacle(field))
      throw InvalidInput(*obstacle);
    return internal::reaction_energy(field);
  }

  std::map<std::string, double> ArraySolver::largest_surface_gradients(const InputArray &u) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const auto list = internal::largest_surface_gradients(implementation->copy_of(u));
    return {list.begin(), list.end()};
  }

  void ArraySolver::write_vtu(const InputArray &u, const std::filesystem::path &directory) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const auto field = implementation->copy_of(u);
    StagedFiles files(directory, implementation->communicator);
    stage_vtu(field, nullptr, {}, files);
    files.commit();
  }

  void ArraySolver::write_hdf5(const InputArray &u, const std::filesystem::path &directory) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const auto field = implementation->copy_of(u);
    StagedFiles files(directory, implementation->communicator);
    stage_hdf5(field, files);
    files.commit();
  }
} // namespace SchwarzMG
