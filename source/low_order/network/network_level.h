#pragma once

#include "low_order/network/network.h"

namespace SchwarzMG::internal
{
  /**
   * A network with the steps of a V-cycle on it. The smoother is Gauss-Seidel inside each subnet,
   * and Jacobi on the outer links. Vectors have room for the ghosts. All functions are collective.
   */
  class NetworkLevel
  {
  public:
    explicit NetworkLevel(Network its_network);

    Network network;

    /// Chooses the aggregates, and returns their network. It has fewer subnets if it is small, and
    /// lies on one rank if it is very small.
    Network coarsen(double loosest, bool gathers);

    /// The length of a vector of that network for the next two functions.
    Index n_coarse_places() const { return coarse_ghosts->n_places(); }

    /// One sweep from z = 0, and the restriction of the residual. It overwrites `work`.
    void descend(double *z, const double *r, double *work, double *coarse_r);

    /// The coarse correction, and the transpose of that sweep.
    void ascend(double *z, const double *r, double *work, double *coarse_z);

    /// out = A in
    void vmult(double *out, double *in);

  private:
    /// Adds what the outer links of a subnet bring to its nodes.
    static void add_outer_terms(const Network::Subnet &subnet, const double *z, double *sums);

    Buffer<double> inverse_diagonal;
    std::vector<Buffer<int>>
      aggregates; ///< [subnet][node]: a place in a coarse vector, or the ground.
    std::optional<Ghosts> coarse_ghosts;
    std::vector<Range> coarse_places; ///< [subnet]
  };
} // namespace SchwarzMG::internal
