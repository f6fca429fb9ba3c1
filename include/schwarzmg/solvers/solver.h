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

  /// A vector that receives a result. If it has ghost values, they are brought up to date.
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
    /// A linear map for deal.II's Krylov solvers and LinearOperator. It is valid as long as its
    /// Solver.
    class Operator
    {
    public:
      void vmult(OutputVector dst, InputVector src) const;

      /// Equals vmult(), since the matrices are symmetric. The preconditioner is not, and throws
      /// InvalidInput.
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

    /// The method, the precision and the levels that the solver has chosen.
    const Choices &choices() const;

    /// Whether u is fixed only up to a constant in some region: λ = 0, no Dirichlet face, no α > 0.
    bool is_singular() const;

    /// Gives a vector the right size and partition, and sets it to zero.
    void initialize_dof_vector(DistributedVector &vector) const;
    void initialize_dof_vector(dealii::Vector<double> &vector) const;

    /**
     * Sets b to M f, where f is the source at the nodes, and adds the terms of the boundary data
     * and of the vector source. `wall_data` has the g of each wall, and `boundary_data` the g of
     * the faces that have a condition by boundary id.
     *
     * If a function jumps at a face, each node on that face reads the side of its own cell. A NaN
     * or an Inf throws InvalidInput. If the nodes do not resolve a function, the next Report has a
     * warning.
     */
    void assemble_right_hand_side(OutputVector b, const dealii::Function<dim> &source,
                                  const WallData<dim> &wall_data = {},
                                  const BoundaryData<dim> &boundary_data = {},
                                  const VectorSource<dim> &vector_source = {}) const;

    /// Assembles b with the same g on every wall.
    void assemble_right_hand_side(OutputVector b, const dealii::Function<dim> &source,
                                  const dealii::Function<dim> &wall_value) const;

    /// Adds point sources to an assembled b. If a point lies on a face, the cells that touch it
    /// share its strength equally.
    void add_point_sources(OutputVector b, const std::vector<PointSource<dim>> &sources) const;

    /// Sets u to the function at the nodes. A node on a face reads the side of its own cell.
    void interpolate(OutputVector u, const dealii::Function<dim> &function) const;

    /**
     * Solves A u = b, starting from the u that is passed in.
     *
     * If the problem is singular, the solver shifts the source by a constant so that a solution
     * exists, and returns the solution whose integral is zero.
     *
     * A failure throws dealii::SolverControl::NoConvergence, and leaves the last iterate in u. A
     * solve also fails if its residual is small but round-off has left u too few digits.
     */
    Report solve(OutputVector u, InputVector b);

    /**
     * Makes a velocity free of divergence, if λ = 0. It solves for the pressure p with the velocity
     * as the vector source, and then subtracts ν Gp from the velocity. G is the gradient that
     * includes the jumps between cells.
     *
     * On a Neumann boundary, g is the speed of the inflow, so g = 0 closes the boundary. On a
     * Dirichlet boundary, g is the pressure.
     *
     * The p that is passed in is the initial guess. A failure throws as in solve(), and leaves the
     * velocity unchanged.
     */
    Report project(const std::array<OutputVector, dim> &velocity, OutputVector p,
                   const WallData<dim> &wall_data = {},
                   const BoundaryData<dim> &boundary_data = {});

    /**
     * Speeds up a time loop. The solver stores up to `count` of its latest solutions. Once it has
     * any, solve() starts from their best combination and ignores the u that is passed in.
     *
     * Each stored solution takes one vector of memory. 8 is a good count, and 0 turns the feature
     * off. Each call discards the solutions stored so far.
     */
    void keep_solutions(unsigned int count);

    /// The report of the latest solve(), also of one that threw NoConvergence.
    const Report &last_report() const;

    /// Changes λ, as for a new time step. With a constant or smooth ν, no eigenproblem is solved
    /// again.
    void set_reaction(double reaction);
    void set_reaction(const dealii::Function<dim> &reaction);

    /**
     * Changes ν, and keeps the parts of the set-up that depend on the mesh alone. `directional` is
     * as Problem::directional_diffusivity. If the call throws InvalidInput, the solver is
     * unchanged.
     */
    void set_diffusivity(const dealii::Function<dim> &diffusivity,
                         const std::array<const dealii::Function<dim> *, dim> &directional = {});

    /// The integrals of ν ∂n u - F·n over the parts of the boundary, with the outer normal n. Their
    /// sum plus ∫ (f - λu) is zero, to the tolerance of the solve.
    struct Fluxes
    {
      std::array<double, 2 * dim> walls; ///< Without the faces that have a condition by id.
      std::map<unsigned int, double> by_id;
    };

    /// The fluxes of u. Pass the data with which its right-hand side was assembled.
    Fluxes fluxes(InputVector u, const WallData<dim> &wall_data,
                  const BoundaryData<dim> &boundary_data = {},
                  const VectorSource<dim> &vector_source = {}) const;

    /// The fluxes of the latest solution, with the data of its solve. Any other u throws
    /// InvalidInput, unless no right-hand side has had boundary data.
    Fluxes fluxes(InputVector u) const;

    /// The integral of F - ν∇u, divided by the volume of the whole box. Pass the data with which
    /// the right-hand side of u was assembled.
    std::array<double, dim> mean_flux(InputVector u, const WallData<dim> &wall_data,
                                      const BoundaryData<dim> &boundary_data,
                                      const VectorSource<dim> &vector_source) const;

    /**
     * Computes the effective diffusivity of the box by one solve per direction. A failure throws as
     * in solve().
     *
     * CellProblem::periodic needs periodic walls on every axis. CellProblem::walls needs a box
     * without periodic walls, and replaces the wall conditions while it runs. λ must be 0, and
     * every condition by boundary id must be of the type Neumann.
     */
    EffectiveDiffusivity effective_diffusivity(CellProblem kind);

    /**
     * Computes the capacitance matrix by one solve per electrode. The electrodes are the Dirichlet
     * entries of Problem::boundary_conditions, by rising id. It throws InvalidInput if there is no
     * electrode, and a failure throws as in solve().
     */
    Capacitance capacitance();

    /// The volume of each of Problem::materials.
    std::vector<double> material_volumes() const;

    /// The symmetric matrix A. With open walls, neither A nor the preconditioner can be applied.
    const Operator &system_matrix() const;

    /// The diagonal mass matrix M.
    const Operator &mass_matrix() const;

    /**
     * One V-cycle from a zero guess. If the solver has changed to LOR-CG, this is one step of
     * algebraic multigrid on the low-order twin instead.
     *
     * The cycle is not symmetric. In mixed precision, or with an iterative coarse solver, it is not
     * exactly linear either. So use it with dealii::SolverFGMRES, and never with dealii::SolverCG.
     */
    const Operator &preconditioner() const;

  private:
    friend MultigridParts<dim>;
    std::unique_ptr<Implementation> implementation;
  };

  extern template class Solver<2>;
  extern template class Solver<3>;
} // namespace SchwarzMG
