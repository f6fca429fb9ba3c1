#pragma once

#include "discretization/operator/laplace_operator.h"
#include "low_order/node_numbering.h"

#include <map>

namespace SchwarzMG::internal
{
  /**
   * The pieces in the twin. Each is one unknown at its centroid, as in a finite volume method, and
   * is joined through its faces to its neighbours and to 0. Sweeps around the twin do the rest.
   */
  class PieceNetwork
  {
  public:
    /// Collective.
    PieceNetwork(const LaplaceOperator<double> &level, const NodeNumbering &numbering);

    /// To an unknown, or to NodeNumbering::none for 0.
    struct Link
    {
      int other;
      double weight;
    };

    const std::vector<Link> &of_piece(const Index piece) const { return links[piece]; }

    /// That of a node of an own whole cell across one of its faces, if a piece lies there.
    std::optional<Link> of_node(const Index3 &cell, const Index3 &node, int face) const;

  private:
    /// The share that a node has of a face across `d`.
    double share_of(const Index3 &node, int d) const;

    const int dim;
    const Rule rule;
    std::vector<std::vector<Link>> links;
    std::map<std::pair<Index3, int>, Link> of_faces;
  };
} // namespace SchwarzMG::internal
