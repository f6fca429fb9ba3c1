#pragma once

#include <schwarzmg/base/exceptions.h>
#include <schwarzmg/discretization/problem.h>
#include <schwarzmg/mesh/box.h>
#include <schwarzmg/solvers/report.h>
#include <schwarzmg/solvers/settings.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_control.h>
#include <deal.II/lac/vector.h>

#include <memory>

namespace SchwarzMG
{
  using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

  namespace internal
  {
    /// Lets one signature take a DistributedVector or, on a serial mesh, a dealii::Vector<double>.
    template <typename Entry>
    class VectorView
    {
    public:
      template <typename T>
      using Qualified = std::conditional_t<std::is_const_v<Entry>, const T, T>;

      VectorView(Qualified<DistributedVector> &vector)
        : entries(vector.begin()), size(vector.locally_owned_size()), distributed(&vector)
      {
      }

      VectorView(Qualified<dealii::Vector<double>> &vector)
        : entries(vector.begin()), size(vector.size())
      {
      }

      Entry *entries;
      std::size_t size;
      Qualified<DistributedVector> *distributed = nullptr;
    };
  } // namespace internal

  template <int dim>
  class MultigridParts;

  /// A vector in the numbering of the DoFHandler. Only its locally owned entries are read.
  using InputVector = internal::VectorView<const double>;

  /// The same for a result. Ghost values that were present are brought up to date.
  using OutputVector = internal::VectorView<double>;

  /**
   * Solves -∇·(ν∇u) + λu = f on a Cartesian box, discretized by the symmetric interior penalty
   * method with the nodes as quadrature points. Set it up once and solve as often as needed.
   *
   * @code
   * SchwarzMG::Solver<3> solver(dof_handler);
   * SchwarzMG::DistributedVector u, b;
   * solver.initialize_dof_vector(u);
   * solver.initialize_dof_vector(b);
   * solver.assemble_right_hand_side(b, source, wall_value);
   * solver.solve(u, b);
   * @endcode
   *
   * Constructors and all functions that take a vector are collective. A Solver prints nothing. It
   * has work arrays, so one object serves one thread at a time.
   */
  template <int dim>
  class Solver
  {
    struct Implementation;

  public:
    /// A linear map for deal.II's Krylov solvers and LinearOperator. It lives in its Solver.
    class Operator
    {
    public:
      void vmult(OutputVector dst, InputVector src) const;

      /// The same as vmult(). For the cycle, which is not symmetric, it throws InvalidInput.
      void Tvmult(OutputVector dst, InputVector src) const;

      dealii::types::global_dof_index m() const;
      dealii::types::global_dof_index n() const { return m(); }
      void initialize_dof_vector(DistributedVector &vector) const;
      void initialize_dof_vector(dealii::Vector<double> &vector) const;

    private:
      friend Implementation;

      enum class Kind
      {
        system,
        mass,
        cycle
      };

      Operator(Implementation &owner, const Kind kind) : owner(&owner), kind(kind) {}

      Implementation *owner;
      Kind kind;
    };

    /**
     * Works on the caller's DoFHandler, in any numbering, and on its communicator. The element is
     * FE_DGQ, or FE_DGQArbitraryNodes on Gauss points. The mesh fills a box with a tensor product
     * of axis-parallel cells; with Problem::boundary_conditions, cells may be missing. Anything
     * else throws InvalidInput with a cell and the reason.
     *
     * The DoFHandler must outlive the Solver and stay unchanged.
     */
    explicit Solver(const dealii::DoFHandler<dim> &dof_handler, const Problem<dim> &problem = {},
                    const Settings &settings = {});

    /// Builds a distributed triangulation and a DoFHandler of its own. MPI must be initialized.
    Solver(const Box<dim> &box, const Element &element, MPI_Comm communicator,
           const Problem<dim> &problem = {}, const Settings &settings = {});

    Solver(Solver &&other) noexcept;
    Solver &operator=(Solver &&other) noexcept;
    ~Solver();

    const dealii::DoFHandler<dim> &dof_handler() const;
    const Choices &choices() const;

    /// Whether u is fixed only up to a constant in some region: λ = 0, no Dirichlet face, no α > 0.
    bool is_singular() const;

    /// Gives a vector the right size and partition, and sets it to zero.
    void initialize_dof_vector(DistributedVector &vector) const;
    void initialize_dof_vector(dealii::Vector<double> &vector) const;

    /**
     * b = M f(nodes) plus the terms of the wall data. A node on a face reads its own cell's side of
     * a jump. Throws InvalidInput on a NaN or an Inf. If the nodes do not resolve a function, the
     * next Report has a warning.
     */
    void assemble_right_hand_side(OutputVector b, const dealii::Function<dim> &source,
                                  const WallData<dim> &wall_data = {},
                                  const BoundaryData<dim> &boundary_data = {},
                                  const VectorSource<dim> &vector_source = {}) const;

    /// The same with one g for every wall.
    void assemble_right_hand_side(OutputVector b, const dealii::Function<dim> &source,
                                  const dealii::Function<dim> &wall_value) const;

    /// Adds q v(point) to b for each source. The cells that touch its point share it equally.
    void add_point_sources(OutputVector b, const std::vector<PointSource<dim>> &sources) const;

    /// u = f(nodes), read just inside each cell.
    void interpolate(OutputVector u, const dealii::Function<dim> &function) const;

    /**
     * Solves A u = b, starting from the u that is passed in. In a singular problem the source is
     * shifted by a constant so that a solution exists, and the one with integral zero is returned.
     * Throws dealii::SolverControl::NoConvergence on failure, with the last iterate in u. It is
     * a failure too if the residual is small but round-off has left u too few digits.
     */
    Report solve(OutputVector u, InputVector b);

    /**
     * Solves for p with the velocity as the vector source, and takes ν Gp from the velocity, where
     * G is the gradient with the jumps between cells. With λ = 0 it is then free of divergence. On
     * a Neumann boundary g is the speed of the inflow, so 0 closes it, and on a Dirichlet one it is
     * p.
     *
     * The p that is passed in is the guess. It fails as solve() does, and then leaves the velocity.
     */
    Report project(const std::array<OutputVector, dim> &velocity, OutputVector p,
                   const WallData<dim> &wall_data = {},
                   const BoundaryData<dim> &boundary_data = {});

    /**
     * For time loops: solve() then starts from the best combination of this many earlier solutions,
     * once there are any, and not from u. Each takes a vector of memory. 8 is a good number, and 0
     * ends it. Each call forgets the earlier solutions.
     */
    void keep_solutions(unsigned int count);

    /// The report of the latest solve(), also of one that threw NoConvergence.
    const Report &last_report() const;

    /// Changes λ, as for a new time step. With a constant or smooth ν, no eigenproblem is solved
    /// again.
    void set_reaction(double reaction);
    void set_reaction(const dealii::Function<dim> &reaction);

    /**
     * Changes ν, and keeps all that depends on the mesh alone. `directional` is as in Problem. If
     * it throws InvalidInput, nothing has changed.
     */
    void set_diffusivity(const dealii::Function<dim> &diffusivity,
                         const std::array<const dealii::Function<dim> *, dim> &directional = {});

    /// ∫ (ν ∂n u - F·n) with the outer normal. With ∫ (f - λu) they sum to zero, to the tolerance.
    struct Fluxes
    {
      std::array<double, 2 * dim> walls; ///< Without the faces that have a condition by id.
      std::map<unsigned int, double> by_id;
    };

    /// It needs the data with which the right-hand side was assembled.
    Fluxes fluxes(InputVector u, const WallData<dim> &wall_data,
                  const BoundaryData<dim> &boundary_data = {},
                  const VectorSource<dim> &vector_source = {}) const;

    /// The same with the data of the recent solve that gave u. Throws InvalidInput for any other u.
    Fluxes fluxes(InputVector u) const;

    /// The integral of F - ν∇u over the volume of the whole box, for a u with these data.
    std::array<double, dim> mean_flux(InputVector u, const WallData<dim> &wall_data,
                                      const BoundaryData<dim> &boundary_data,
                                      const VectorSource<dim> &vector_source) const;

    /**
     * Solves once per direction, and fails as solve() does. The walls must all be periodic for
     * CellProblem::periodic. For CellProblem::walls none may be, and the study puts its own in
     * their place for the while. λ must be 0, and all conditions by boundary id of the type
     * Neumann.
     */
    EffectiveDiffusivity effective_diffusivity(CellProblem kind);

    /// The electrodes are the Dirichlet entries of Problem::boundary_conditions, by rising id.
    /// Throws InvalidInput if there is none, and fails as solve() does.
    Capacitance capacitance();

    /// That of each of Problem::materials.
    std::vector<double> material_volumes() const;

    /// A, which is symmetric. With open walls neither it nor the preconditioner can be applied.
    const Operator &system_matrix() const;

    /// M, which is diagonal.
    const Operator &mass_matrix() const;

    /**
     * One V-cycle from a zero guess, or one application of the twin once the solver has taken that.
     * The cycle is not symmetric, and in mixed precision or with an iterative coarse solver not
     * exactly linear. Use it with dealii::SolverFGMRES, never with dealii::SolverCG.
     */
    const Operator &preconditioner() const;

  private:
    friend MultigridParts<dim>;
    std::unique_ptr<Implementation> implementation;
  };

  extern template class Solver<2>;
  extern template class Solver<3>;
} // namespace SchwarzMG
