#pragma once

#include "discretization/space/axis.h"
#include "kernels/dense/modes.h"

namespace SchwarzMG::internal
{
  /// L S = M S Λ for the submatrices of an axis on a range of nodes, which may wrap around.
  class Eigenproblem
  {
  public:
    Eigenproblem(const Axis &axis, Range nodes);

    /// Whether both have the same matrices up to round-off, and so the same modes.
    bool equals(const Eigenproblem &other) const;

    /// Whether the matrices stay the same when the nodes are reversed.
    bool is_symmetric() const;

    /// With `use_parity`, which needs is_symmetric(), the even and the odd half are solved apart.
    Modes solve(bool use_parity) const;

  private:
    Index size() const { return length(mass); }
    bool is_wide() const { return factor.n_rows() > 0; }
    bool is_close(Index i, Index j, double entry) const;

    /// Takes the massless first node out of the other rows of L and G, before they are scaled.
    void condense();

    std::vector<double> mass;

    /// If the first node has no mass, its row of L over the diagonal entry. The other rows are then
    /// without it, and it gets a mass that makes its mode the highest.
    std::vector<double> axis_row;

    Matrix scaled;       ///< M^(-1/2) L M^(-1/2)
    Matrix factor;       ///< G M^(-1/2), only if the eigenvalues span a very wide range.
    double lowest_scale; ///< The order of the smallest eigenvalue that is not zero.
    bool singular;
  };

  /// Whether two lists agree up to the round-off in a mesh's edges.
  bool nearly_equal(const std::vector<double> &a, const std::vector<double> &b,
                    double slack = 1e-15);
} // namespace SchwarzMG::internal
