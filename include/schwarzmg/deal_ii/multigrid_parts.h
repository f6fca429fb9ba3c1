#pragma once

#include <schwarzmg/solvers/solver.h>

#include <deal.II/base/mg_level_object.h>
#include <deal.II/multigrid/mg_base.h>

namespace SchwarzMG
{
  namespace internal
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    using Observable = dealii::EnableObserverPointer;
#else
    using Observable = dealii::Subscriptor;
#endif
  } // namespace internal

  /**
   * The parts of a Solver's V-cycle in double precision, in the form that deal.II's Multigrid
   * takes. Put together they give Solver::preconditioner(), and you can swap any of them for your
   * own.
   *
   * @code
   * const SchwarzMG::MultigridParts<3> parts(solver);
   * dealii::Multigrid<SchwarzMG::DistributedVector> cycle(
   *   parts.matrix(), parts.coarse_solver(), parts.transfer(),
   *   parts.pre_smoother(), parts.post_smoother());
   * dealii::PreconditionMG preconditioner(solver.dof_handler(), cycle, parts.transfer());
   * @endcode
   *
   * The levels are polynomial degrees on one mesh, and level 0 is the coarsest. The vector of a
   * level holds the cells of each rank as one array [z][y][x].
   *
   * The Solver must outlive its parts. Once its coefficients have changed, the parts throw
   * InvalidInput and must be made anew. Every function that takes a vector is collective.
   */
  template <int dim>
  class MultigridParts
  {
    struct Implementation;

  public:
    /// The symmetric operator of one level, as deal.II's smoothers and solvers take it.
    class LevelOperator : public internal::Observable
    {
    public:
      using value_type = double;

      LevelOperator() = default;
      LevelOperator(Implementation &owner, const unsigned int level) : owner(&owner), level(level)
      {
      }

      unsigned int degree() const;
      dealii::types::global_dof_index m() const;
      dealii::types::global_dof_index n() const { return m(); }
      void initialize_dof_vector(DistributedVector &vector) const;
      void vmult(DistributedVector &dst, const DistributedVector &src) const;
      void Tvmult(DistributedVector &dst, const DistributedVector &src) const { vmult(dst, src); }

      /// The inverse of the diagonal. It is exact where ν is constant in a cell, and 0 in missing
      /// cells.
      DistributedVector inverse_diagonal() const;

      /// Throws, since there are no stored entries. PreconditionChebyshev needs it to compile.
      double el(dealii::types::global_dof_index row, dealii::types::global_dof_index column) const;

    private:
      Implementation *owner = nullptr;
      unsigned int level = 0;
    };

    /// Interpolation between the degrees. It also moves vectors between the DoFHandler and the
    /// finest level.
    class Transfer : public dealii::MGTransferBase<DistributedVector>
    {
    public:
      explicit Transfer(Implementation &owner) : owner(owner) {}

      void prolongate(unsigned int to_level, DistributedVector &dst,
                      const DistributedVector &src) const override;
      void restrict_and_add(unsigned int from_level, DistributedVector &dst,
                            const DistributedVector &src) const override;

      /// Gives all levels their size, and sets those below the finest to zero.
      void copy_to_mg(const dealii::DoFHandler<dim> &dof_handler,
                      dealii::MGLevelObject<DistributedVector> &dst, InputVector src) const;
      void copy_from_mg(const dealii::DoFHandler<dim> &dof_handler, OutputVector dst,
                        const dealii::MGLevelObject<DistributedVector> &src) const;
      void copy_from_mg_add(const dealii::DoFHandler<dim> &dof_handler, OutputVector dst,
                            const dealii::MGLevelObject<DistributedVector> &src) const;

    private:
      Implementation &owner;
    };

    explicit MultigridParts(const Solver<dim> &solver);
    MultigridParts(MultigridParts &&other) noexcept;
    MultigridParts &operator=(MultigridParts &&other) noexcept;
    ~MultigridParts();

    const dealii::MGLevelObject<LevelOperator> &level_operators() const;
    const dealii::MGMatrixBase<DistributedVector> &matrix() const;
    const Transfer &transfer() const;

    /// The Schwarz smoother, with the steps of the Settings before and after the coarse correction.
    const dealii::MGSmootherBase<DistributedVector> &pre_smoother() const;
    const dealii::MGSmootherBase<DistributedVector> &post_smoother() const;

    const dealii::MGCoarseGridBase<DistributedVector> &coarse_solver() const;

  private:
    std::unique_ptr<Implementation> implementation;
  };

  extern template class MultigridParts<2>;
  extern template class MultigridParts<3>;
} // namespace SchwarzMG
