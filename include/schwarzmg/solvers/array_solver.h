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
   * The solver on a grid and arrays, with no triangulation and no header of deal.II. Each rank has
   * a brick of cells, and passes and gets the values at its nodes, in the shape that shape() gives.
   *
   * @code
   * SchwarzMG::ArraySolver solver({{x_edges, y_edges}}, {4}, MPI_COMM_WORLD);
   * std::vector<double> u(solver.size()), b(solver.size());
   * solver.assemble_right_hand_side(solver.view(b), {source});
   * solver.solve(solver.view(u), solver.view(b));
   * @endcode
   *
   * All functions that take an array or a field are collective, and throw InvalidInput on all ranks
   * at once. If MPI has not been initialized it runs as one rank, and without hypre. It
   * prints nothing. It has work arrays, so one object serves one thread at a time, and a function
   * that it calls may only use its const members and interpolate().
   */
  class ArraySolver
  {
  public:
    ArraySolver(const ArrayProblem &problem, const Element &element, MPI_Comm communicator,
                const Settings &settings = {});
    ArraySolver(ArraySolver &&other) noexcept;
    ArraySolver &operator=(ArraySolver &&other) noexcept;
    ~ArraySolver();

    /// It is empty on a rank that the box has no cells for.
    Brick brick() const;

    /// The nodes of the brick per direction.
    Extents shape() const;

    /// The nodes of the brick, and the values on the pieces of its cut cells.
    std::size_t size() const;

    /// The parts into which a Shape and its edges divide the cells it cuts. Each has a polynomial
    /// of its own.
    struct CutCells
    {
      std::size_t n_on_all_ranks = 0;
      std::size_t values_per_piece = 0;
      std::vector<Extents> cells = {}; ///< Of each piece, counted from the brick's first.
      std::vector<std::array<double, 3>> points = {}; ///< [piece][value]

      /// [piece][node of its cell]: whether the node lies in a solid, where a result is 0.
      std::vector<bool> solid_nodes = {};
    };

    /**
     * Those of this rank. A result has its values at their points in ArrayView::pieces, and at a
     * node of a cut cell the value of the piece that holds it. What takes a load, evaluate(),
     * derivative(), the fluxes and the files refuse an array that does not carry the pieces.
     */
    CutCells cut_cells() const;

    /// Their coordinates on one axis. With GLL nodes, each inner face stands twice.
    std::vector<double> points(unsigned int direction) const;

    /// A vector of size() entries as a dense array [z][y][x], followed by the pieces.
    OutputArray view(std::vector<double> &values) const;
    InputArray view(const std::vector<double> &values) const;

    const Choices &choices() const;

    /// The connected regions in which u is fixed only up to a constant. There it has integral zero.
    std::size_t n_floating_regions() const;

    /// b = M f plus the terms of the boundary and the point sources. The next Report has its
    /// warnings.
    void assemble_right_hand_side(const OutputArray &b, const ArrayLoads &loads);

    /// The values at the nodes, read just inside each cell.
    void interpolate(const OutputArray &u, const ScalarField &function);

    /// Solves A u = b, starting from the u that is passed in. Throws SolveFailed, with the last
    /// iterate in u.
    Report solve(const OutputArray &u, const InputArray &b);

    /**
     * Solves for p with the velocity as the vector source, and sets `result` to the velocity less
     * ν Gp, where G is the gradient with the jumps between cells. Its divergence is the source of
     * the loads. On a Neumann boundary their g is the speed of the inflow, so 0 closes it, and on a
     * Dirichlet one it is p. Both vectors have one array per direction, and may be the same.
     *
     * The p that is passed in is the guess. Throws SolveFailed, and then leaves `result` as it is.
     */
    Report project(const std::vector<OutputArray> &result, const OutputArray &p,
                   const std::vector<InputArray> &velocity, const ArrayLoads &loads = {});

    /// The same in place.
    Report project(const std::vector<OutputArray> &velocity, const OutputArray &p,
                   const ArrayLoads &loads = {});

    /**
     * For time loops: solve() then starts from the best combination of this many earlier solutions,
     * once there are any, and not from u. Each takes a vector of memory. 8 is a good number, and 0
     * ends it. Each call forgets the earlier solutions.
     */
    void keep_solutions(unsigned int count);

    /// Solves once per electrode. Throws InvalidInput if there is none, and SolveFailed.
    /// last_report() is then that of the last solve, with the warnings of all.
    Capacitance capacitance();

    /**
     * Solves once per direction, and fails as capacitance() does. The walls must all be periodic
     * for CellProblem::periodic. For CellProblem::walls none may be, and the study puts its own in
     * their place for the while. λ must be 0, and all solids of the type Neumann.
     */
    EffectiveDiffusivity effective_diffusivity(CellProblem kind);

    /// The names of the electrodes, in the order of that matrix.
    std::vector<std::string> electrodes() const;

    /// The report of the latest solve(), also of one that failed.
    const Report &last_report() const;

    /// These keep the bricks, the boundary and the vectors. If they throw, nothing has changed.
    void set_diffusivity(const Diffusivity &diffusivity);
    void set_reaction(const ScalarField &reaction);

    /**
     * These replace all materials, or all solids. The two above change the rest of the box, and
     * what a material lacks.
     *
     * Where a surface moves, the bricks stay, but size() and cut_cells() change, and the kept
     * solutions are forgotten. No function of the earlier calls is called again: their values at
     * the nodes serve. If they throw, nothing has changed.
     */
    void set_materials(const std::vector<Material> &materials);
    void set_solids(const std::vector<Solid> &solids);

    /**
     * Takes a vector from the pieces of the latest solve() to the present ones, and gives it the
     * present size(). It is interpolate() with ScalarField::before_move().
     */
    void carry_over(std::vector<double> &values);

    /// That of the part of each material that is not solid, by name.
    std::map<std::string, double> material_volumes() const;

    /// The warnings that the next Report would have so far, which it then has not.
    std::vector<std::string> take_warnings();

    /// A, which is symmetric; M, which is diagonal; and what Solver::preconditioner() applies. With
    /// open walls only M is available.
    void apply_system(const OutputArray &result, const InputArray &u);
    void apply_mass(const OutputArray &result, const InputArray &u);
    void apply_preconditioner(const OutputArray &result, const InputArray &residual);

    struct PointValue
    {
      double value;
      std::array<double, 3> gradient;
    };

    /// At points that all ranks pass alike. A face belongs to the cell above it, if that is not
    /// solid. Beyond a periodic wall u repeats itself, and rises by the mean gradient of its solve.
    std::vector<PointValue> evaluate(const InputArray &u,
                                     const std::vector<std::array<double, 3>> &points) const;

    /**
     * The same for many points, without a copy of them. Entry (i, p) of `points` is coordinate i of
     * point p. The result has the shape {1, n, 1} for the `values`, and {dimension, n, 1} for the
     * `gradients`. Either may be left out.
     */
    void evaluate_into(const std::optional<OutputArray> &values,
                       const std::optional<OutputArray> &gradients, const InputArray &u,
                       const InputArray &points) const;

    /// ∂u/∂x, ∂u/∂y or ∂u/∂z at the nodes.
    void derivative(const OutputArray &result, const InputArray &u, unsigned int direction) const;

    /// ∫ u and ∫ 1 over the domain.
    double integral(const InputArray &u) const;
    double volume() const;

    /// ∫ (ν ∂n u - F·n) with the outer normal, by name: "X lower", "Patch 1", "Solid 1" and so on.
    std::map<std::string, double> fluxes(const InputArray &u, const ArrayLoads &loads) const;

    /// The same with the boundary data of the recent solve that gave u. Throws InvalidInput for
    /// any other u.
    std::map<std::string, double> fluxes(const InputArray &u) const;

    /// The integral of F - ν∇u over the volume of the whole box, for a u that has these loads.
    std::array<double, 3> mean_flux(const InputArray &u, const ArrayLoads &loads) const;

    /// For each solid with a Shape, by name: the largest |∇u| at the quadrature points of its
    /// surface.
    std::map<std::string, double> largest_surface_gradients(const InputArray &u) const;

    /// Write solution.pvtu or solution.h5, whole or not at all. They throw ResourceError.
    void write_vtu(const InputArray &u, const std::filesystem::path &directory) const;
    void write_hdf5(const InputArray &u, const std::filesystem::path &directory) const;

  private:
    struct Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace SchwarzMG
