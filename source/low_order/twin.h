#pragma once

#include "base/strips.h"
#include "low_order/gauss_map.h"
#include "low_order/sparse_solver.h"
#include "low_order/twin_matrix.h"
#include "schwarz/piece_sweeps.h"

namespace SchwarzMG::internal
{
  /// BoomerAMG. In a build without hypre it is ML, and without MPI the network's multigrid.
  std::unique_ptr<SparseSolver> make_best_solver(Network network);

  /**
   * A preconditioner for problems that defeat the cycle: one cycle of algebraic multigrid on the
   * low-order twin of the operator.
   *
   * The twin B is a 5- or 7-point matrix on the GLL nodes, with c uᵀBu ≤ uᵀAu ≤ C uᵀBu. The
   * constants do not depend on the degree, the shapes of the cells or the jumps of ν between them.
   * The preconditioner is symmetric and positive definite, so conjugate gradients cannot stall. The
   * price is a stored matrix and its set-up.
   */
  class Twin
  {
  public:
    /// The operator's space must outlive it. Collective.
    Twin(const LaplaceOperator<double> &level, const FloatingModes &floating,
         const NodeNumbering &numbering, const SparseSolverMaker &make_solver = make_best_solver);

    /// z ≈ A⁻¹ r, where `z` may be `r`. In a floating region r must be balanced.
    void vmult(Field<double> &z, const Field<double> &r);

    /// Adds that to z, and overwrites r. Float needs a level on Lobatto nodes and without pieces.
    template <typename Number>
    void vmult_add(Field<Number> &z, Field<Number> &r);

  private:
    void find_places(const NodeNumbering &numbering);

    /// Calls `visit(offset in a field, places in `values`, count)` for the runs of domain nodes in
    /// some layers of cells.
    template <typename Visitor>
    void for_each_run(const Range &layers, const Visitor &visit) const;

    /// Sets `values` to the solution for loads on the twin's nodes, and for those of the pieces.
    template <typename Number>
    void solve_for(const Field<Number> &on_nodes, const Field<Number> &on_pieces);

    /// Adds `values` to the nodes of z.
    template <typename Number>
    void add_values(Field<Number> &z) const;

    /// The cycle of AMG alone. It leaves the result for the pieces in `values`.
    void solve_network(Field<double> &z, const Field<double> &r);

    const Space &space;
    std::unique_ptr<SparseSolver> solver;
    std::optional<Ghosts> ghosts;
    Buffer<double> values;
    Buffer<int> places;              ///< Of the domain nodes, in `values`.
    std::vector<Index> layer_starts; ///< Of each layer of cells across the last axis, in `places`.
    std::optional<Strips> strips;    ///< Of those layers.
    std::optional<GaussMap> to_gauss;
    Field<double> on_lobatto;

    std::optional<PieceSweeps<double>> sweeps; ///< Before and after AMG.
    Index first_piece_row = 0;
    Field<double> load, rest;
  };
} // namespace SchwarzMG::internal
