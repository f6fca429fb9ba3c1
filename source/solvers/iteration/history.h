#pragma once

#include "discretization/operator/floating_modes.h"
#include "discretization/operator/laplace_operator.h"

namespace SchwarzMG::internal
{
  /**
   * The latest solutions, from which the next is guessed by projection (P. Fischer, 1998).
   *
   * They are kept as a basis that is orthonormal in the energy of A, and ordered so that its first
   * j vectors span the latest j solutions. The oldest can then be dropped with no restart.
   * All functions are collective.
   */
  class History
  {
  public:
    History(const Layout &layout, const Index depth)
      : depth(depth), guess(layout.size), latest(layout.size)
    {
    }

    /**
     * The combination with the least error in the energy norm, or null if there is none yet.
     * `revision` tells whether the matrix is that of the previous call.
     */
    Field<double> *predict(LaplaceOperator<double> &matrix, Index revision, const Field<double> &b,
                           Field<double> &scratch);

    /// Takes note of the solution, `factor` times `u`, of the system that was predicted last.
    void note(const Field<double> &u, double factor);

    /// Adds that solution to the basis, without the constants that A holds loosely.
    void accept(LaplaceOperator<double> &matrix, const FloatingModes &floating,
                Field<double> &scratch);

  private:
    /// The products of the first `count` vectors with a field.
    std::vector<double> products(const Communicator &communicator, Index count,
                                 const Field<double> &field) const;

    /// Makes v orthonormal to the first `count` vectors. Returns its components, the last along
    /// itself. That is 0 if only round-off is left.
    std::vector<double> orthonormalize(LaplaceOperator<double> &matrix, Index count,
                                       Field<double> &v, Field<double> &scratch,
                                       bool may_repeat = true) const;

    Index depth;
    Index known_revision = -1;
    std::vector<Field<double>> basis;
    std::vector<double> components; ///< Of the guess.
    Field<double> guess, latest;
  };
} // namespace SchwarzMG::internal
