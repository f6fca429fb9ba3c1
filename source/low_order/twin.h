#pragma once

#include "low_order/gauss_map.h"
#include "low_order/twin_matrix.h"
#include "schwarz/piece_sweeps.h"

namespace SchwarzMG::internal
{
  /// BoomerAMG. In a build without hypre it is ML, and without MPI the serial solver.
  SparseSolverMaker make_best_solver;

  /**
   * A preconditioner with nothing to fit: one cycle of AMG on the low-order twin of an operator. It
   * is symmetric and positive definite.
   */
  class Twin
  {
  public:
    /// The operator's space must outlive it. Collective.
    Twin(const LaplaceOperator<double> &level, const FloatingModes &floating,
         const NodeNumbering &numbering, SparseSolverMaker *make_solver = make_best_solver);

    /// z ≈ A⁻¹ r, where `z` may be `r`. In a floating region r must be balanced.
    void vmult(Field<double> &z, const Field<double> &r);

  private:
    /// The cycle of AMG alone. It leaves the result for the pieces in `values`.
    void solve_network(Field<double> &z, const Field<double> &r);

    const Space &space;
    std::unique_ptr<SparseSolver> solver;
    std::vector<int> row_of_node;
    std::vector<double> values; ///< One per row, and a last one for all solid nodes.
    std::optional<GaussMap> to_gauss;
    Field<double> on_lobatto;

    std::optional<PieceSweeps<double>> sweeps; ///< Before and after AMG.
    Index first_piece_row = 0;
    Field<double> load, rest;
  };
} // namespace SchwarzMG::internal
