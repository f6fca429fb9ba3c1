#pragma once

#include <schwarzmg/base/exceptions.h>
#include <schwarzmg/discretization/array_problem.h>
#include <schwarzmg/solvers/report.h>
#include <schwarzmg/solvers/settings.h>

#include <mpi.h>

#include <filesystem>
#include <map>
#include <memory>

namespace SchwarzMG
{
  /**
   * The solver on a grid and arrays, with no triangulation and no header of deal.II. Each rank owns
   * a brick, which is a box of whole cells. Its arrays hold the values at the nodes of that brick,
   * and have the extents that shape() gives.
   *
   * @code
   * SchwarzMG::ArraySolver solver({{x_edges, y_edges}}, {4}, MPI_COMM_WORLD);
   * std::vector<double> u(solver.size()), b(solver.size());
   * solver.assemble_right_hand_side(solver.view(b), {source});
   * solver.solve(solver.view(u), solver.view(b));
   * @endcode
   *
   * All functions that take an array or a field are collective, and throw InvalidInput on all ranks
   * at once. If MPI has not been initialized, the solver runs as one rank and without hypre. It
   * prints nothing.
   *
   * The solver has work arrays, so one object serves one thread at a time. For the same reason, a
   * function that the solver calls back may only use the const members and interpolate().
   */
  class ArraySolver
  {
  public:
    ArraySolver(const ArrayProblem &problem, const Element &element, MPI_Comm communicator,
                const Settings &settings = {});
    ArraySolver(ArraySolver &&other) noexcept;
    ArraySolver &operator=(ArraySolver &&other) noexcept;
    ~ArraySolver();

    /// The cells of this rank. If the box has too few cells for all ranks, a brick may be empty.
    Brick brick() const;

    /// The number of nodes of the brick in each direction.
    Extents shape() const;

    /// The number of values of a function on this rank: one per node, and those on the pieces of
    /// cut cells.
    std::size_t size() const;

    /// A Shape divides the cells that it cuts into pieces. Each piece has a polynomial of its own,
    /// which is stored as its values at a few points.
    struct CutCells
    {
      std::size_t n_on_all_ranks = 0;
      std::size_t values_per_piece = 0;
      std::vector<Extents> cells = {}; ///< The cell of each piece, counted within the brick.
      std::vector<std::array<double, 3>> points = {}; ///< [piece][value]

      /// [piece][node of its cell]: whether the node lies in a solid, where a result is 0.
      std::vector<bool> solid_nodes = {};
    };

    /**
     * The cut cells of this rank. A result has its values at the points of the pieces in
     * ArrayView::pieces. At a node of a cut cell, it has the value of the piece that holds the
     * node.
     *
     * The nodes alone do not determine a function in a cut cell. So an array without its pieces is
     * refused as b, and by evaluate(), derivative(), the fluxes and the writers.
     */
    CutCells cut_cells() const;

    /// The coordinates of the nodes along one axis. With GLL nodes, each inner face appears twice.
    std::vector<double> points(unsigned int direction) const;

    /// Views a vector of size() entries as a dense array [z][y][x], followed by the pieces.
    OutputArray view(std::vector<double> &values) const;
    InputArray view(const std::vector<double> &values) const;

    /// The method, the precision and the levels that the solver has chosen.
    const Choices &choices() const;

    /// The number of connected regions in which u is fixed only up to a constant. In each of them,
    /// the solver returns the u whose integral is zero.
    std::size_t n_floating_regions() const;

    /// Sets b to M f plus the terms of all other loads. Any warning about the loads appears in the
    /// next Report.
    void assemble_right_hand_side(const OutputArray &b, const ArrayLoads &loads);

    /// Sets u to the function at the nodes. A node on a face reads the side of its own cell.
    void interpolate(const OutputArray &u, const ScalarField &function);

    /// Solves A u = b, starting from the u that is passed in. A failure throws SolveFailed, and
    /// leaves the last iterate in u.
    Report solve(const OutputArray &u, const InputArray &b);

    /**
     * Projects a velocity, so that its divergence is the source of the loads. It solves for the
     * pressure p with the velocity as the vector source, and sets `result` to the velocity less
     * ν Gp. G is the gradient that includes the jumps between cells. `result` and `velocity` have
     * one array per direction, and may be the same arrays.
     *
     * On a Neumann boundary, g is the speed of the inflow, so g = 0 closes the boundary. On a
     * Dirichlet boundary, g is the pressure.
     *
     * The p that is passed in is the initial guess. A failure throws SolveFailed, and leaves
     * `result` unchanged.
     */
    Report project(const std::vector<OutputArray> &result, const OutputArray &p,
                   const std::vector<InputArray> &velocity, const ArrayLoads &loads = {});

    /// Projects the velocity in place.
    Report project(const std::vector<OutputArray> &velocity, const OutputArray &p,
                   const ArrayLoads &loads = {});

    /**
     * Speeds up a time loop. The solver stores up to `count` of its latest solutions. Once it has
     * any, solve() starts from their best combination and ignores the u that is passed in.
     *
     * Each stored solution takes one vector of memory. 8 is a good count, and 0 turns the feature
     * off. Each call discards the solutions stored so far.
     */
    void keep_solutions(unsigned int count);

    /**
     * Computes the capacitance matrix by one solve per electrode. It throws InvalidInput if there
     * is no electrode, and SolveFailed if a solve fails. Afterwards last_report() describes the
     * last solve, and has the warnings of all solves.
     */
    Capacitance capacitance();

    /**
     * Computes the effective diffusivity of the box by one solve per direction. A failure throws
     * SolveFailed.
     *
     * CellProblem::periodic needs periodic walls on every axis. CellProblem::walls needs a box
     * without periodic walls, and replaces the wall conditions while it runs. λ must be 0, and
     * every solid must be of the type Neumann.
     */
    EffectiveDiffusivity effective_diffusivity(CellProblem kind);

    /// The names of the electrodes, in the order of the capacitance matrix.
    std::vector<std::string> electrodes() const;

    /// The report of the latest solve(), also of one that failed.
    const Report &last_report() const;

    /// Change ν or λ, except in materials that have values of their own. Bricks, conditions and
    /// vectors stay valid. If a call throws, the solver is unchanged.
    void set_diffusivity(const Diffusivity &diffusivity);
    void set_reaction(const ScalarField &reaction);

    /**
     * Replace all materials, or all solids. If a call throws, the solver is unchanged.
     *
     * If a surface moves, the bricks stay, but size() and cut_cells() change, and the stored
     * solutions are discarded. The solver does not call the functions of earlier calls again. It
     * uses the values that it took from them at the nodes.
     */
    void set_materials(const std::vector<Material> &materials);
    void set_solids(const std::vector<Solid> &solids);

    /**
     * After a surface has moved, converts a vector from the pieces of the latest solve() to the
     * present pieces, and resizes it to size(). This equals interpolate() with
     * ScalarField::before_move().
     */
    void carry_over(std::vector<double> &values);

    /// The volume of each material outside the solids, by name.
    std::map<std::string, double> material_volumes() const;

    /// Returns the warnings collected for the next Report, and removes them from it.
    std::vector<std::string> take_warnings();

    /// Apply the symmetric matrix A, the diagonal mass matrix M, or the preconditioner that
    /// Solver::preconditioner() describes. With open walls, only M is available.
    void apply_system(const OutputArray &result, const InputArray &u);
    void apply_mass(const OutputArray &result, const InputArray &u);
    void apply_preconditioner(const OutputArray &result, const InputArray &residual);

    struct PointValue
    {
      double value;
      std::array<double, 3> gradient;
    };

    /**
     * The value and the gradient of u at points that all ranks pass alike. A point on a face
     * belongs to the cell above the face, unless that cell is solid.
     *
     * Beyond a periodic wall u repeats itself, and rises by the mean gradient of its solve. Once a
     * solve has had a mean gradient, such a point is accepted only for the latest solution.
     */
    std::vector<PointValue> evaluate(const InputArray &u,
                                     const std::vector<std::array<double, 3>> &points) const;

    /**
     * Evaluates u at many points, without copying them. Entry (i, p) of `points` is coordinate i of
     * point p. The result has the shape {1, n, 1} for the `values`, and {dimension, n, 1} for the
     * `gradients`. Either may be left out.
     */
    void evaluate_into(const std::optional<OutputArray> &values,
                       const std::optional<OutputArray> &gradients, const InputArray &u,
                       const InputArray &points) const;

    /// Sets `result` to ∂u/∂x, ∂u/∂y or ∂u/∂z at the nodes. Directions count from 0.
    void derivative(const OutputArray &result, const InputArray &u, unsigned int direction) const;

    /// ∫ u and ∫ 1 over the domain.
    double integral(const InputArray &u) const;
    double volume() const;

    /**
     * The integral of ν ∂n u - F·n over each part of the boundary, with the outer normal n. The
     * names are "X lower", "Patch 1", "Solid anode" and so on. Pass the loads that u was solved
     * for.
     */
    std::map<std::string, double> fluxes(const InputArray &u, const ArrayLoads &loads) const;

    /// The fluxes of the latest solution, with the loads of its solve. Any other u throws
    /// InvalidInput, unless no right-hand side has had boundary data.
    std::map<std::string, double> fluxes(const InputArray &u) const;

    /// The integral of F - ν∇u, divided by the volume of the whole box. Pass the loads that u was
    /// solved for.
    std::array<double, 3> mean_flux(const InputArray &u, const ArrayLoads &loads) const;

    /**
     * Half the sum of each point source's strength times u there, less the Coulomb potentials of
     * all sources in the ν at that point. It throws InvalidInput unless u is the latest solution,
     * and had ArrayLoads::exact_point_sources, of which none lies on a surface.
     */
    double reaction_energy(const InputArray &u) const;

    /// For each solid with a Shape, by name: the largest |∇u| at the quadrature points of its
    /// surface.
    std::map<std::string, double> largest_surface_gradients(const InputArray &u) const;

    /// Write solution.pvtu or solution.h5 into a directory. If that fails, they leave no partial
    /// file, and throw ResourceError.
    void write_vtu(const InputArray &u, const std::filesystem::path &directory) const;
    void write_hdf5(const InputArray &u, const std::filesystem::path &directory) const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace SchwarzMG
