#pragma once

#include "solvers/problem/fine_operator.h"

namespace SchwarzMG::internal
{
  /// A right-hand side b, an approximation u to A⁻¹ b, and the residual r. All are in double.
  struct Iterate
  {
    /// Collective.
    explicit Iterate(FineOperator &its_operator);

    FineOperator *fine; ///< A. It may be replaced by another on the same mesh.
    Field<double> u, b, r;

    /// While this is set, u and r count as 0 and b, and have not been written.
    bool at_zero = true;

    /// The best u from which a step has gone uphill, and its ‖r‖. Most solves never need it.
    Field<double> best;
    double best_norm = HUGE_VAL;

    const Field<double> &residual() const { return at_zero ? b : r; }

    /// Writes u and r if at_zero is set, and clears it.
    void leave_zero();

    /// Copies u into `best` if this ‖r‖ is the least so far, and returns whether it was.
    bool keep_if_best(double norm);

    /// Goes back to the best of u, `best` and zero, by the energy of the error. Returns ‖r‖.
    double salvage();

    /// Sets r = b - A u and returns its norm.
    double update_residual();

    /// Frees r of the round-off that the floating constants would answer, and returns its norm.
    double balance_residual();

    /// Solves for the stiff modes of each sliver, which the norm of r hardly sees. They are tiny,
    /// but they set its fluxes and its gradient.
    void balance_slivers();

    /// u += factor z. Returns the largest entries of that correction and of u on this rank.
    template <typename Number>
    std::array<double, 2> add_correction(double factor, const Field<Number> &z);

    /// These weigh the rows of the pieces.
    template <typename Number>
    double norm(const Field<Number> &field) const;

    /// The same if a pass has found this rank's plain sum of squares, which serves unless rows are
    /// weighed.
    template <typename Number>
    double norm(const Field<Number> &field, const double squares) const
    {
      return fine->traits().has_pieces ? norm(field) : std::sqrt(fine->communicator().sum(squares));
    }

    double norm_over_nu(const Field<double> &field) const;

    /// The largest magnitude in u on all ranks.
    double size() const;

    /// The largest |r| / M.
    double residual_density() const;

    /// ε ‖diag(A) (|u| + level)‖, or the same over ν.
    double rounding(double level, bool over_nu) const;
  };

  /// Takes the floating constants out of a function.
  void deflate(FineOperator &fine, Field<double> &field);
} // namespace SchwarzMG::internal
