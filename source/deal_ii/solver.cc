#include <schwarzmg/solvers/solver.h>

#include "base/text.h"
#include "deal_ii/element.h"
#include "deal_ii/function_sampler.h"
#include "deal_ii/recognition.h"
#include "deal_ii/triangulation.h"
#include "deal_ii/vector_map.h"
#include "solvers/cost_model.h"
#include "solvers/engine.h"

namespace SchwarzMG
{
  using namespace internal;

  template <int dim>
  struct Solver<dim>::Implementation
  {
    explicit Implementation(MPI_Comm parent) : communicator(parent) {}

    static Grid with_periodicity(Grid grid, const Problem<dim> &problem)
    {
      for (int d = 0; d < dim; ++d)
        grid.periodic[d] = problem.walls[2 * d].type == WallType::periodic;
      return grid;
    }

    void set_up(const Grid &grid, const Element &element, const Problem<dim> &problem,
                const Settings &settings)
    {
      Description description{grid,
                              element,
                              {},
                              problem.penalty_factor,
                              constant_reaction(problem.reaction),
                              {{1., "", dim, Admissible::positive}}};
      std::copy(problem.walls.begin(), problem.walls.end(), description.walls.begin());
      if (problem.diffusivity != nullptr)
        description.diffusivity.scalar =
          make_sampler(problem.diffusivity, "The diffusivity", Admissible::positive);
      engine.emplace(description, communicator, settings);
      map.emplace(locate_cells(*dof_handler, grid), engine->discretization().partition,
                  engine->discretization().layout);
    }

    static Sampler constant_reaction(const double reaction)
    {
      return {reaction, "The reaction", dim, Admissible::non_negative};
    }

    template <typename Entry>
    Entry *entries_of(const VectorView<Entry> &vector) const
    {
      if (vector.size != dof_handler->n_locally_owned_dofs())
        throw InvalidInput(
          text("A vector has ", vector.size, " entries on this rank, where the DoFHandler has ",
               dof_handler->n_locally_owned_dofs(), ". Use initialize_dof_vector()."));
      return vector.entries;
    }

    Reader reader(const double *entries) const
    {
      return [this, entries](const double factor, Field<double> &field)
      { map->to_field(entries, factor, field); };
    }

    Reader reader(const InputVector &vector) const { return reader(entries_of(vector)); }

    /// It also refreshes the ghost values.
    Writer writer(const OutputVector &vector) const
    {
      return [this, vector, entries = entries_of(vector)](const Field<double> &field,
                                                          const double factor)
      {
        map->to_vector(field, factor, entries);
        if (vector.distributed != nullptr && vector.distributed->has_ghost_elements())
          vector.distributed->update_ghost_values();
      };
    }

    bool is_zero(const OutputVector &vector) const
    {
      constexpr std::size_t chunk = 4096;
      Index count = 0;
      for (std::size_t start = 0; start < vector.size && count == 0; start += chunk)
        count = std::count_if(vector.entries + start,
                              vector.entries + std::min(start + chunk, vector.size),
                              [](const double x) { return x != 0; });
      return communicator.max(count) == 0;
    }

    void initialize(DistributedVector &vector)
    {
      if (!dof_handler->locally_owned_dofs().is_contiguous())
        throw InvalidInput("deal.II's distributed vector needs each rank's degrees of freedom in "
                           "one range. Renumber within the ranks.");
      if (!Communicator::mpi_is_running())
        return vector.reinit(dof_handler->n_dofs());
      if (!partitioner)
        partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
          dof_handler->locally_owned_dofs(), dof_handler->get_communicator());
      vector.reinit(partitioner);
      vector = 0;
    }

    Communicator communicator;
    std::unique_ptr<dealii::Triangulation<dim>> own_triangulation;
    std::unique_ptr<dealii::DoFHandler<dim>> own_dof_handler;
    const dealii::DoFHandler<dim> *dof_handler = nullptr;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
    std::optional<Engine> engine;
    std::optional<VectorMap> map;
    Report report;
    const Operator system{*this, Operator::Kind::system};
    const Operator mass{*this, Operator::Kind::mass};
    const Operator cycle{*this, Operator::Kind::cycle};
  };

  template <int dim>
  Solver<dim>::Solver(const dealii::DoFHandler<dim> &dof_handler, const Problem<dim> &problem,
                      const Settings &settings)
  {
    problem.check();
    settings.check();
    if (dof_handler.get_fe_collection().size() == 0)
      throw InvalidInput("The DoFHandler has no element. Call distribute_dofs() first.");
    implementation = std::make_unique<Implementation>(dof_handler.get_communicator());
    Implementation &self = *implementation;
    self.dof_handler = &dof_handler;
    const Grid grid = Implementation::with_periodicity(
      recognize_grid(dof_handler.get_triangulation(), self.communicator), problem);
    self.set_up(grid, recognize_element(dof_handler, self.communicator), problem, settings);
  }

  template <int dim>
  Solver<dim>::Solver(const Box<dim> &box, const Element &element, MPI_Comm communicator,
                      const Problem<dim> &problem, const Settings &settings)
  {
    box.check();
    problem.check();
    settings.check();
    if (!Communicator::mpi_is_running())
      throw InvalidInput("A distributed triangulation needs MPI. Create a "
                         "dealii::Utilities::MPI::MPI_InitFinalize first.");
    const Grid grid = Implementation::with_periodicity(Grid(box), problem);
    const auto finite_element = make_finite_element<dim>(element);
    const Index3 n_cells = grid.n_cells();
    if (const auto overflow = index_overflow(static_cast<double>(n_cells[0]) * n_cells[1] *
                                             n_cells[2] * finite_element->n_dofs_per_cell()))
      throw InvalidInput(*overflow);

    implementation = std::make_unique<Implementation>(communicator);
    Implementation &self = *implementation;
    self.own_triangulation = make_triangulation<dim>(grid, communicator);
    self.own_dof_handler = std::make_unique<dealii::DoFHandler<dim>>(*self.own_triangulation);
    self.own_dof_handler->distribute_dofs(*finite_element);
    self.dof_handler = self.own_dof_handler.get();
    self.set_up(grid, element, problem, settings);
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
    return *implementation->dof_handler;
  }

  template <int dim>
  const Choices &Solver<dim>::choices() const
  {
    return implementation->engine->choices();
  }

  template <int dim>
  bool Solver<dim>::is_singular() const
  {
    return implementation->engine->is_singular();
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
                                             const WallData<dim> &wall_data) const
  {
    Loads loads{make_sampler(&source, "The source"), {}, {}};
    for (int wall = 0; wall < 2 * dim; ++wall)
      loads.boundary.push_back(
        make_sampler(wall_data[wall], "The value on the wall " + wall_name(wall)));
    implementation->engine->assemble_right_hand_side(implementation->writer(b), loads);
  }

  template <int dim>
  void Solver<dim>::assemble_right_hand_side(const OutputVector b,
                                             const dealii::Function<dim> &source,
                                             const dealii::Function<dim> &wall_value) const
  {
    WallData<dim> wall_data;
    wall_data.fill(&wall_value);
    assemble_right_hand_side(b, source, wall_data);
  }

  template <int dim>
  void Solver<dim>::interpolate(const OutputVector u, const dealii::Function<dim> &function) const
  {
    implementation->engine->interpolate(implementation->writer(u),
                                        make_sampler(&function, "The function"));
  }

  template <int dim>
  void Solver<dim>::add_point_sources(const OutputVector b,
                                      const std::vector<PointSource<dim>> &sources) const
  {
    std::vector<PointLoad> loads;
    for (const PointSource<dim> &source : sources)
    {
      loads.push_back({{}, source.strength});
      std::copy(source.point.begin(), source.point.end(), loads.back().point.begin());
    }
    const Implementation &self = *implementation;
    implementation->engine->add_point_sources(self.reader(b.entries), self.writer(b), loads);
  }

  template <int dim>
  Report Solver<dim>::solve(const OutputVector u, const InputVector b)
  {
    Implementation &self = *implementation;
    const Stopwatch stopwatch;
    const Writer result = self.writer(u);
    const Reader load = self.reader(b);
    self.report =
      self.engine->solve(result, load, self.is_zero(u) ? Reader() : self.reader(u.entries));
    self.report.seconds = stopwatch.seconds();
    if (!self.report.converged())
      throw dealii::SolverControl::NoConvergence(self.report.n_iterations(),
                                                 self.report.residuals.back());
    return self.report;
  }

  template <int dim>
  const Report &Solver<dim>::last_report() const
  {
    return implementation->report;
  }

  template <int dim>
  void Solver<dim>::set_reaction(const double reaction)
  {
    Problem<dim> problem;
    problem.reaction = reaction;
    problem.check();
    implementation->engine->set_reaction(Implementation::constant_reaction(reaction));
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
    const auto apply = kind == Kind::system ? &Engine::apply_system
                       : kind == Kind::mass ? &Engine::apply_mass
                                            : &Engine::apply_cycle;
    (*owner->engine.*apply)(owner->writer(dst), owner->reader(src));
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
    return owner->dof_handler->n_dofs();
  }

  template <int dim>
  void Solver<dim>::Operator::initialize_dof_vector(DistributedVector &vector) const
  {
    owner->initialize(vector);
  }

  template <int dim>
  void Solver<dim>::Operator::initialize_dof_vector(dealii::Vector<double> &vector) const
  {
    if (owner->communicator.size() > 1)
      throw InvalidInput(
        "A dealii::Vector cannot be spread over several ranks. Use SchwarzMG::DistributedVector.");
    vector.reinit(m());
  }

  template class Solver<2>;
  template class Solver<3>;
} // namespace SchwarzMG
