#include "deal_ii/solver_implementation.h"

#include "deal_ii/element.h"
#include "deal_ii/triangulation.h"
#include "postprocess/integrals.h"
#include "solvers/planning/memory_model.h"
#include "studies/capacitance.h"
#include "studies/closing_report.h"
#include "studies/effective_diffusivity.h"

#include <set>

namespace SchwarzMG
{
  using namespace internal;

  template <int dim>
  Solver<dim>::Solver(const dealii::DoFHandler<dim> &dof_handler, const Problem<dim> &problem,
                      const Settings &settings)
  {
    const DefaultArithmetic arithmetic;
    problem.check();
    settings.check();
    if (dof_handler.get_fe_collection().size() == 0)
      throw InvalidInput("The DoFHandler has no element. Call distribute_dofs() first.");
    auto communicator = std::make_unique<const Communicator>(communicator_of(dof_handler));
    const RecognizedMesh recognized =
      recognize_mesh(dof_handler.get_triangulation(), *communicator,
                     problem.boundary_conditions.empty() ? Holes::refused : Holes::allowed);
    const ProblemDescription description =
      describe(recognized, recognize_element(dof_handler, *communicator), problem);
    auto mesh = std::make_unique<typename Implementation::Mesh>();
    mesh->dof_handler = &dof_handler;
    implementation = std::make_unique<Implementation>(std::move(communicator), std::move(mesh),
                                                      description, problem, settings);
  }

  template <int dim>
  Solver<dim>::Solver(const Box<dim> &box, const Element &element, MPI_Comm communicator,
                      const Problem<dim> &problem, const Settings &settings)
  {
    const DefaultArithmetic arithmetic;
    box.check();
    problem.check();
    settings.check();
    if (!Communicator::mpi_is_running())
      throw InvalidInput("A distributed triangulation needs MPI. Create a "
                         "dealii::Utilities::MPI::MPI_InitFinalize first.");
    if (!problem.boundary_conditions.empty())
      throw InvalidInput("Conditions by boundary id need a triangulation of your own. On a Box, "
                         "use Problem::walls.");
    const auto finite_element = make_finite_element<dim>(element);
    const RecognizedMesh whole_box{Grid(box)};
    const Index3 n_cells = whole_box.grid.n_cells();
    if (const auto overflow = index_overflow(static_cast<double>(n_cells[0]) * n_cells[1] *
                                             n_cells[2] * finite_element->n_dofs_per_cell()))
      throw InvalidInput(*overflow);

    const ProblemDescription description = describe(whole_box, element, problem);
    auto mesh = std::make_unique<typename Implementation::Mesh>();
    mesh->own_triangulation = make_triangulation<dim>(description.grid, communicator);
    mesh->own_dof_handler = std::make_unique<dealii::DoFHandler<dim>>(*mesh->own_triangulation);
    mesh->own_dof_handler->distribute_dofs(*finite_element);
    mesh->dof_handler = mesh->own_dof_handler.get();
    implementation =
      std::make_unique<Implementation>(std::make_unique<const Communicator>(communicator),
                                       std::move(mesh), description, problem, settings);
  }

  template <int dim>
  Solver<dim>::Solver(Solver &&other) noexcept = default;

  template <int dim>
  Solver<dim> &Solver<dim>::operator=(Solver &&other) noexcept = default;

  template <int dim>
  Solver<dim>::~Solver() = default;

  template <int dim>
  const dealii::DoFHandler<dim> &Solver<dim>::dof_handler() const
  {
    return implementation->dof_handler;
  }

  template <int dim>
  const Choices &Solver<dim>::choices() const
  {
    return implementation->core.choices();
  }

  template <int dim>
  bool Solver<dim>::is_singular() const
  {
    return implementation->core.is_singular();
  }

  template <int dim>
  void Solver<dim>::initialize_dof_vector(DistributedVector &vector) const
  {
    system_matrix().initialize_dof_vector(vector);
  }

  template <int dim>
  void Solver<dim>::initialize_dof_vector(dealii::Vector<double> &vector) const
  {
    system_matrix().initialize_dof_vector(vector);
  }

  template <int dim>
  void Solver<dim>::assemble_right_hand_side(const OutputVector b,
                                             const dealii::Function<dim> &source,
                                             const WallData<dim> &wall_data,
                                             const BoundaryData<dim> &boundary_data,
                                             const VectorSource<dim> &vector_source) const
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Loads loads = implementation->loads(wall_data, boundary_data, vector_source);
    loads.source = make_sampler(&source, "The source");
    implementation->session.assemble_right_hand_side(implementation->writer(b), loads);
  }

  template <int dim>
  void Solver<dim>::assemble_right_hand_side(const OutputVector b,
                                             const dealii::Function<dim> &source,
                                             const dealii::Function<dim> &wall_value) const
  {
    WallData<dim> wall_data;
    wall_data.fill(&wall_value);
    BoundaryData<dim> boundary_data;
    for (const unsigned int id : implementation->ids)
      boundary_data[id] = &wall_value;
    assemble_right_hand_side(b, source, wall_data, boundary_data);
  }

  template <int dim>
  void Solver<dim>::interpolate(const OutputVector u, const dealii::Function<dim> &function) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    implementation->core.interpolate(implementation->writer(u),
                                     make_sampler(&function, "The function"));
  }

  template <int dim>
  void Solver<dim>::add_point_sources(const OutputVector b,
                                      const std::vector<PointSource<dim>> &sources) const
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    std::vector<PointLoad> loads;
    for (const PointSource<dim> &source : sources)
    {
      loads.push_back({{}, source.strength});
      std::copy(source.point.begin(), source.point.end(), loads.back().point.begin());
    }
    const Implementation &self = *implementation;
    implementation->session.add_point_sources(self.reader(b), self.writer(b), view_of(loads));
  }

  template <int dim>
  Report Solver<dim>::solve(const OutputVector u, const InputVector b)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    const Stopwatch stopwatch;
    const Writer result = self.writer(u);
    const Reader load = self.reader(b);
    Report report = self.session.solve(result, load, self.guess_in(u));
    report.seconds = stopwatch.seconds();
    return self.close(std::move(report));
  }

  template <int dim>
  Report Solver<dim>::project(const std::array<OutputVector, dim> &velocity, const OutputVector p,
                              const WallData<dim> &wall_data,
                              const BoundaryData<dim> &boundary_data)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Implementation &self = *implementation;
    Session::Projection vectors{{}, {}, self.writer(p), self.guess_in(p)};
    std::set<const double *> distinct = {p.entries};
    for (const OutputVector &component : velocity)
    {
      vectors.velocity.push_back(self.reader(component));
      vectors.result.push_back(self.writer(component));
      distinct.insert(component.entries);
    }
    if (self.communicator->max(p.size > 0 && length(distinct) <= dim ? 1 : 0) > 0)
      throw InvalidInput("p and each component of the velocity need a vector of their own.",
                         Argument::velocity);
    return self.close(self.session.project(vectors, self.loads(wall_data, boundary_data, {})));
  }

  template <int dim>
  const Report &Solver<dim>::last_report() const
  {
    return implementation->report;
  }

  template <int dim>
  void Solver<dim>::keep_solutions(const unsigned int count)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    implementation->core.keep_solutions(count);
  }

  template <int dim>
  void Solver<dim>::set_reaction(const double reaction)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Problem<dim> problem;
    problem.reaction = reaction;
    problem.check();
    implementation->core.set_reaction(Sampler(reaction, "", dim, Admissible::non_negative));
  }

  template <int dim>
  void Solver<dim>::set_reaction(const dealii::Function<dim> &reaction)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    implementation->core.set_reaction(
      make_sampler(&reaction, "The reaction", Admissible::non_negative));
  }

  template <int dim>
  void
  Solver<dim>::set_diffusivity(const dealii::Function<dim> &diffusivity,
                               const std::array<const dealii::Function<dim> *, dim> &directional)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    implementation->core.set_diffusivity(diffusivity_samplers<dim>(&diffusivity, directional));
  }

  template <int dim>
  auto Solver<dim>::fluxes(const InputVector u, const WallData<dim> &wall_data,
                           const BoundaryData<dim> &boundary_data,
                           const VectorSource<dim> &vector_source) const -> Fluxes
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    Implementation &self = *implementation;
    const Field<double> values = self.copy_of(u);
    const Loads loads = self.loads(wall_data, boundary_data, vector_source);
    return self.by_part(self.session.fluxes(values, loads));
  }

  template <int dim>
  auto Solver<dim>::fluxes(const InputVector u) const -> Fluxes
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    Implementation &self = *implementation;
    return self.by_part(self.session.fluxes(self.copy_of(u), std::nullopt));
  }

  template <int dim>
  Capacitance Solver<dim>::capacitance()
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    Capacitance study = study_capacitance(implementation->core);
    implementation->close(closing_report(study.reports));
    return study;
  }

  template <int dim>
  EffectiveDiffusivity Solver<dim>::effective_diffusivity(const CellProblem kind)
  {
    const CallGuard call = implementation->core.enter(Access::changes);
    EffectiveDiffusivity study = study_diffusivity(implementation->core, kind);
    implementation->close(closing_report(study.reports));
    return study;
  }

  template <int dim>
  std::array<double, dim> Solver<dim>::mean_flux(const InputVector u,
                                                 const WallData<dim> &wall_data,
                                                 const BoundaryData<dim> &boundary_data,
                                                 const VectorSource<dim> &vector_source) const
  {
    const CallGuard call = implementation->core.enter(Access::reads);
    const Implementation &self = *implementation;
    const Position mean = internal::mean_flux(self.core.fine(), self.copy_of(u),
                                              self.loads(wall_data, boundary_data, vector_source));
    std::array<double, dim> result;
    std::copy_n(mean.begin(), dim, result.begin());
    return result;
  }

  template <int dim>
  std::vector<double> Solver<dim>::material_volumes() const
  {
    std::vector<double> volumes;
    for (const auto &named : implementation->core.materials().volumes())
      volumes.push_back(named.second);
    return volumes;
  }

  template <int dim>
  auto Solver<dim>::system_matrix() const -> const Operator &
  {
    return implementation->system;
  }

  template <int dim>
  auto Solver<dim>::mass_matrix() const -> const Operator &
  {
    return implementation->mass;
  }

  template <int dim>
  auto Solver<dim>::preconditioner() const -> const Operator &
  {
    return implementation->cycle;
  }

  template <int dim>
  void Solver<dim>::Operator::vmult(const OutputVector dst, const InputVector src) const
  {
    const CallGuard call = owner->core.enter(Access::changes);
    const auto apply = kind == Kind::system ? &SolverCore::apply_system
                       : kind == Kind::mass ? &SolverCore::apply_mass
                                            : &SolverCore::apply_cycle;
    const Reader in = owner->reader(src);
    (owner->core.*apply)(owner->writer(dst), in);
  }

  template <int dim>
  void Solver<dim>::Operator::Tvmult(const OutputVector dst, const InputVector src) const
  {
    if (kind == Kind::cycle)
      throw InvalidInput("The cycle is not symmetric and has no Tvmult(). Use a solver that needs "
                         "only vmult(), such as SolverFGMRES.");
    vmult(dst, src);
  }

  template <int dim>
  dealii::types::global_dof_index Solver<dim>::Operator::m() const
  {
    return owner->dof_handler.n_dofs();
  }

  template <int dim>
  void Solver<dim>::Operator::initialize_dof_vector(DistributedVector &vector) const
  {
    const dealii::IndexSet &owned = owner->dof_handler.locally_owned_dofs();
    if (owner->communicator->min(owned.is_contiguous() ? 1 : 0) == 0)
      throw InvalidInput("deal.II's distributed vector needs each rank's degrees of freedom in one "
                         "range. Renumber within the ranks.");
    if (!Communicator::mpi_is_running())
      return vector.reinit(m());
    auto &partitioner = owner->mesh->partitioner;
    if (!partitioner)
      partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
        owned, communicator_of(owner->dof_handler));
    vector.reinit(partitioner);
    vector = 0;
  }

  template <int dim>
  void Solver<dim>::Operator::initialize_dof_vector(dealii::Vector<double> &vector) const
  {
    if (owner->communicator->size() > 1)
      throw InvalidInput(
        "A dealii::Vector cannot be spread over several ranks. Use SchwarzMG::DistributedVector.");
    vector.reinit(m());
  }

  template class Solver<2>;
  template class Solver<3>;
} // namespace SchwarzMG
