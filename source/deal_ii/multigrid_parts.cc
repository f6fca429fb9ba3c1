#include <schwarzmg/deal_ii/multigrid_parts.h>

#include "deal_ii/solver_implementation.h"
#include "multigrid/cycle.h"

#include <numeric>

namespace SchwarzMG
{
  using namespace internal;

  namespace internal::adaptors
  {
    /// A cycle whose parts work on deal.II's vectors, in the user's units.
    class Levels
    {
    public:
      Levels(SolverCore &core, MPI_Comm communicator)
        : core(core), revision(core.revision()), unit(core.fine().units().matrix()),
          its_cycle(core.fine().matrix(), core.fine().regular_reaction(), core.plan(), profile)
      {
        core.require_matrix();
        const Communicator &ranks = core.mesh().communicator();
        for (Index l = 0; l < its_cycle.n_levels(); ++l)
        {
          const auto own = static_cast<double>(product(its_cycle.space(l).layout.n_nodes));
          const std::vector<double> sizes = ranks.gather({own});
          const double first = std::accumulate(sizes.begin(), sizes.begin() + ranks.rank(), 0.);
          dealii::IndexSet owned(std::lround(its_cycle.space(l).n_unknowns()));
          owned.add_range(std::lround(first), std::lround(first + own));
          partitioners.push_back(
            Communicator::mpi_is_running()
              ? std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, communicator)
              : std::make_shared<dealii::Utilities::MPI::Partitioner>(owned.size()));
        }
      }

      SolverCore &core;
      const Index revision;
      const double unit; ///< Of the operators and the right-hand sides.
      std::vector<std::shared_ptr<const dealii::Utilities::MPI::Partitioner>> partitioners;

      Cycle<double> &cycle(const unsigned int level)
      {
        if (core.revision() != revision)
          throw InvalidInput(
            "The coefficients of the Solver have changed. Make its MultigridParts anew.");
        if (level >= its_cycle.n_levels())
          throw InvalidInput(text("There is no level ", level, " for this part of the cycle."));
        return its_cycle;
      }

      LaplaceOperator<double> &matrix(const unsigned int level)
      {
        return level == 0 ? cycle(0).coarsest_matrix() : cycle(level).matrix(level);
      }

      void read(const unsigned int level, const DistributedVector &vector, const double factor,
                Field<double> &field)
      {
        const Space &space = checked_space(level, vector);
        const double *next = vector.begin();
        space.for_each_node([&](const Index i, double) { field[i] = factor * *next++; });
        core.mesh().domain.clear_solids(space.layout, field);
      }

      void add(const unsigned int level, const Field<double> &field, const double factor,
               DistributedVector &vector)
      {
        double *next = vector.begin();
        checked_space(level, vector)
          .for_each_node([&](const Index i, double) { *next++ += factor * field[i]; });
      }

      void write(const unsigned int level, const Field<double> &field, const double factor,
                 DistributedVector &vector)
      {
        vector = 0;
        add(level, field, factor, vector);
      }

      void add_product(const unsigned int level, DistributedVector &dst,
                       const DistributedVector &src, const bool overwrite)
      {
        const CallGuard call = core.enter(Access::reads);
        Cycle<double> &parts = cycle(level);
        read(level, src, 1, parts.u(level));
        matrix(level).vmult(parts.f(level), parts.u(level));
        overwrite ? write(level, parts.f(level), unit, dst) : add(level, parts.f(level), unit, dst);
      }

    private:
      const Space &checked_space(const unsigned int level, const DistributedVector &vector)
      {
        const Space &space = cycle(level).space(level);
        if (space.communicator().max(static_cast<Index>(vector.locally_owned_size()) ==
                                         product(space.layout.n_nodes)
                                       ? 0
                                       : 1) > 0)
          throw InvalidInput(text("A vector does not have the size of level ", level,
                                  ". Use that level's initialize_dof_vector()."));
        return space;
      }

      Profile profile;
      Cycle<double> its_cycle;
    };

    class LevelMatrices final : public dealii::MGMatrixBase<DistributedVector>
    {
    public:
      explicit LevelMatrices(Levels &levels) : levels(levels) {}

      void vmult(const unsigned int level, DistributedVector &dst,
                 const DistributedVector &src) const override
      {
        levels.add_product(level, dst, src, true);
      }
      void vmult_add(const unsigned int level, DistributedVector &dst,
                     const DistributedVector &src) const override
      {
        levels.add_product(level, dst, src, false);
      }
      void Tvmult(const unsigned int level, DistributedVector &dst,
                  const DistributedVector &src) const override
      {
        vmult(level, dst, src);
      }
      void Tvmult_add(const unsigned int level, DistributedVector &dst,
                      const DistributedVector &src) const override
      {
        vmult_add(level, dst, src);
      }
      unsigned int get_minlevel() const override { return 0; }
      unsigned int get_maxlevel() const override { return levels.partitioners.size() - 1; }

    private:
      Levels &levels;
    };

    class LevelSmoothers final : public dealii::MGSmootherBase<DistributedVector>
    {
    public:
      LevelSmoothers(Levels &levels, const Phase phase) : levels(levels), phase(phase) {}

      void clear() override {}
      void smooth(const unsigned int level, DistributedVector &u,
                  const DistributedVector &rhs) const override
      {
        run(level, u, rhs, Start::given);
      }
      void apply(const unsigned int level, DistributedVector &u,
                 const DistributedVector &rhs) const override
      {
        run(level, u, rhs, Start::zero);
      }

    private:
      void run(const unsigned int level, DistributedVector &u, const DistributedVector &rhs,
               const Start start) const
      {
        const CallGuard call = levels.core.enter(Access::reads);
        if (level == 0)
          throw InvalidInput("Level 0 has no smoother. It belongs to the coarse solver.");
        Cycle<double> &cycle = levels.cycle(level);
        levels.read(level, rhs, 1 / levels.unit, cycle.f(level));
        if (start == Start::given)
          levels.read(level, u, 1, cycle.u(level));
        cycle.smooth(level, start, phase);
        levels.write(level, cycle.u(level), 1, u);
      }

      Levels &levels;
      Phase phase;
    };

    class CoarsestSolver final : public dealii::MGCoarseGridBase<DistributedVector>
    {
    public:
      explicit CoarsestSolver(Levels &levels) : levels(levels) {}

      void operator()(const unsigned int level, DistributedVector &dst,
                      const DistributedVector &src) const override
      {
        const CallGuard call = levels.core.enter(Access::reads);
        if (level != 0)
          throw InvalidInput("The coarse solver works on level 0 only.");
        Cycle<double> &cycle = levels.cycle(0);
        levels.read(0, src, 1 / levels.unit, cycle.f(0));
        cycle.solve_coarsest();
        levels.write(0, cycle.u(0), 1, dst);
      }

    private:
      Levels &levels;
    };
  } // namespace internal::adaptors

  using namespace internal::adaptors;

  template <int dim>
  struct MultigridParts<dim>::Implementation
  {
    explicit Implementation(typename Solver<dim>::Implementation &solver)
      : solver(solver), levels(solver.core, communicator_of(solver.dof_handler)),
        top(levels.partitioners.size() - 1), operators(0, top)
    {
      for (unsigned int level = 0; level <= top; ++level)
        operators[level] = LevelOperator(*this, level);
    }

    const typename Solver<dim>::Implementation &solver;
    Levels levels;
    const unsigned int top;
    dealii::MGLevelObject<LevelOperator> operators;
    const LevelMatrices matrices{levels};
    const Transfer transfer{*this};
    const LevelSmoothers before{levels, Phase::before}, after{levels, Phase::after};
    const CoarsestSolver coarsest{levels};
  };

  template <int dim>
  unsigned int MultigridParts<dim>::LevelOperator::degree() const
  {
    return owner->levels.cycle(level).space(level).reference.element.degree;
  }

  template <int dim>
  dealii::types::global_dof_index MultigridParts<dim>::LevelOperator::m() const
  {
    return owner->levels.partitioners[level]->size();
  }

  template <int dim>
  void MultigridParts<dim>::LevelOperator::initialize_dof_vector(DistributedVector &vector) const
  {
    vector.reinit(owner->levels.partitioners[level]);
    vector = 0;
  }

  template <int dim>
  void MultigridParts<dim>::LevelOperator::vmult(DistributedVector &dst,
                                                 const DistributedVector &src) const
  {
    owner->levels.add_product(level, dst, src, true);
  }

  template <int dim>
  DistributedVector MultigridParts<dim>::LevelOperator::inverse_diagonal() const
  {
    const CallGuard call = owner->levels.core.enter(Access::reads);
    DistributedVector result;
    initialize_dof_vector(result);
    owner->levels.add(level, Diagonal(owner->levels.matrix(level)).template inverse<double>(),
                      1 / owner->levels.unit, result);
    return result;
  }

  template <int dim>
  double MultigridParts<dim>::LevelOperator::el(dealii::types::global_dof_index /*row*/,
                                                dealii::types::global_dof_index /*column*/) const
  {
    throw InvalidInput("A level operator has no stored entries. Pass its inverse_diagonal() on.");
  }

  template <int dim>
  void MultigridParts<dim>::Transfer::prolongate(const unsigned int to_level,
                                                 DistributedVector &dst,
                                                 const DistributedVector &src) const
  {
    const CallGuard call = owner.levels.core.enter(Access::reads);
    Cycle<double> &cycle = owner.levels.cycle(to_level == 0 ? owner.top + 1 : to_level);
    owner.levels.read(to_level - 1, src, 1, cycle.u(to_level - 1));
    cycle.u(to_level).set_zero();
    cycle.transfer(to_level).prolongate_and_add(cycle.u(to_level), cycle.u(to_level - 1));
    owner.levels.write(to_level, cycle.u(to_level), 1, dst);
  }

  template <int dim>
  void MultigridParts<dim>::Transfer::restrict_and_add(const unsigned int from_level,
                                                       DistributedVector &dst,
                                                       const DistributedVector &src) const
  {
    const CallGuard call = owner.levels.core.enter(Access::reads);
    Cycle<double> &cycle = owner.levels.cycle(from_level == 0 ? owner.top + 1 : from_level);
    owner.levels.read(from_level, src, 1, cycle.f(from_level));
    cycle.transfer(from_level).restrict(cycle.f(from_level - 1), cycle.f(from_level));
    owner.levels.add(from_level - 1, cycle.f(from_level - 1), 1, dst);
  }

  template <int dim>
  void MultigridParts<dim>::Transfer::copy_to_mg(const dealii::DoFHandler<dim> & /*dof_handler*/,
                                                 dealii::MGLevelObject<DistributedVector> &dst,
                                                 const InputVector src) const
  {
    for (unsigned int level = dst.min_level(); level <= dst.max_level(); ++level)
      owner.operators[level].initialize_dof_vector(dst[level]);
    Field<double> &field = owner.levels.cycle(owner.top).f(owner.top);
    owner.solver.reader(src)(1, field);
    owner.levels.add(owner.top, field, 1, dst[owner.top]);
  }

  template <int dim>
  void MultigridParts<dim>::Transfer::copy_from_mg(
    const dealii::DoFHandler<dim> & /*dof_handler*/, const OutputVector dst,
    const dealii::MGLevelObject<DistributedVector> &src) const
  {
    Field<double> &field = owner.levels.cycle(owner.top).u(owner.top);
    owner.levels.read(owner.top, src[owner.top], 1, field);
    owner.solver.writer(dst)(field, 1);
  }

  template <int dim>
  void MultigridParts<dim>::Transfer::copy_from_mg_add(
    const dealii::DoFHandler<dim> &dof_handler, const OutputVector dst,
    const dealii::MGLevelObject<DistributedVector> &src) const
  {
    dealii::MGLevelObject<DistributedVector> sum(owner.top, owner.top);
    owner.operators[owner.top].initialize_dof_vector(sum[owner.top]);
    Field<double> &field = owner.levels.cycle(owner.top).f(owner.top);
    owner.solver.reader(dst)(1, field);
    owner.levels.add(owner.top, field, 1, sum[owner.top]);
    sum[owner.top] += src[owner.top];
    copy_from_mg(dof_handler, dst, sum);
  }

  template <int dim>
  MultigridParts<dim>::MultigridParts(const Solver<dim> &solver)
  {
    const CallGuard call = solver.implementation->core.enter(Access::reads);
    implementation = std::make_unique<Implementation>(*solver.implementation);
  }

  template <int dim>
  MultigridParts<dim>::MultigridParts(MultigridParts &&other) noexcept = default;

  template <int dim>
  MultigridParts<dim> &MultigridParts<dim>::operator=(MultigridParts &&other) noexcept = default;

  template <int dim>
  MultigridParts<dim>::~MultigridParts() = default;

  template <int dim>
  auto MultigridParts<dim>::level_operators() const -> const dealii::MGLevelObject<LevelOperator> &
  {
    return implementation->operators;
  }

  template <int dim>
  const dealii::MGMatrixBase<DistributedVector> &MultigridParts<dim>::matrix() const
  {
    return implementation->matrices;
  }

  template <int dim>
  auto MultigridParts<dim>::transfer() const -> const Transfer &
  {
    return implementation->transfer;
  }

  template <int dim>
  const dealii::MGSmootherBase<DistributedVector> &MultigridParts<dim>::pre_smoother() const
  {
    return implementation->before;
  }

  template <int dim>
  const dealii::MGSmootherBase<DistributedVector> &MultigridParts<dim>::post_smoother() const
  {
    return implementation->after;
  }

  template <int dim>
  const dealii::MGCoarseGridBase<DistributedVector> &MultigridParts<dim>::coarse_solver() const
  {
    return implementation->coarsest;
  }

  template class MultigridParts<2>;
  template class MultigridParts<3>;
} // namespace SchwarzMG
