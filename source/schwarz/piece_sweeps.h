#pragma once

#include "discretization/pieces/cluster_inverses.h"
#include "discretization/pieces/piece_operator.h"
#include "schwarz/stage.h"

namespace SchwarzMG::internal
{
  /// Of the colours in a sweep.
  enum class Order
  {
    forward,
    backward ///< The transpose of that.
  };

  /**
   * Block Gauss-Seidel over the PieceClusters, colour by colour, with the whole cells as they are.
   * The clusters of one colour see each other's old values, so the result does not depend on the
   * ranks. All functions are collective.
   */
  template <typename Number>
  class PieceSweeps
  {
  public:
    /// The inverses keep this λ. They converge for any below twice of it.
    PieceSweeps(const Space &space, std::shared_ptr<const PieceMatrix> matrix, double reaction,
                Index n_sweeps = 1);

    /**
     * Prepares pull_columns() for a smoother that solves columns of whole cells along these axes.
     * Returns whether any column is soft enough to need it.
     */
    bool expect_columns(const std::array<bool, 3> &axes);

    /**
     * A sweep in which the columns count as springs, and not as fixed. The penalty across a thin
     * cell holds a piece to the end of a column so firmly that neither could move without the
     * other. The columns must have been solved before, and must follow afterwards.
     */
    void pull_columns(Field<Number> &u, const Field<Number> &f);

    void set_reaction(const double value) { reaction = value; }

    /// Improves the pieces of u towards A u = f. From zero, it leaves the other entries of u alone.
    void apply(Field<Number> &u, const Field<Number> &f, Start start, Order order);

    /// Subtracts from the rows of the whole cells their faces towards the pieces of the latest
    /// sweep. A null `u` is 0.
    void subtract_from_whole(Field<Number> &f, const Field<Number> *u) const
    {
      terms.subtract_couplings(f, u);
    }

    /// Sets the pieces' rows of the residual that the latest forward sweep has left. They follow
    /// from its changes.
    void write_residual(Field<Number> &r) const;

    Work work() const
    {
      const auto n_entries = static_cast<double>(
        length(links) * traces.padded_size() * before.n_columns() + inverses.n_entries());
      return {4 * n_sweeps * n_entries, sizeof(Number) * n_sweeps * n_entries};
    }

  private:
    /// Of a cluster with its links, for count_parts().
    Index cost_of_cluster() const { return 2 * before.n_columns() * before.stride(); }

    void sweep(ClusterInverses<Number> &solver, const Field<Number> &field, Start start,
               Order order);

    /// A face from an own piece to one in another cluster.
    struct Link
    {
      Index piece, other;
      std::array<Index, 2> matrices; ///< The numbers of their FaceTraces.

      /// Of the other's value and flux in the load of the own values, and of its value in that of
      /// the own fluxes.
      std::array<double, 3> factors;

      /// The same face from the other piece, or -1 if that is one of the late_links.
      Index opposite = -1;
    };

    void find_links();

    /// With the mean of the function.
    void bring_trace(Index matrix, const double *modes, double *trace) const;
    void bring_traces(const std::vector<Index> &chosen);

    /// Adds the terms of such a trace to the row of the link's own piece.
    void add_link(const Link &link, const double *trace, double *row) const;

    /// What the inverses lack of λ M. Only a constant λ changes without a new set-up.
    double stale_mass(const Index piece) const
    {
      return (reaction - built_for) * terms.mass(piece);
    }

    PieceOperator terms;
    const PieceClusters &clusters;
    const double built_for;
    double reaction;
    const Index n_sweeps; ///< Per call.
    ClusterInverses<Number> inverses;

    const TraceMatrices &traces;

    std::vector<Link> links;
    std::vector<Range> links_of; ///< [cluster]

    /// [link]: the trace of its other piece. A piece writes its traces right after its solve,
    /// while their matrices are still in the cache.
    Block incoming;

    /// The links whose traces wait until a colour has ended: those from a ghost, or from a piece of
    /// the same colour.
    std::vector<Index> late_links;

    /// For each Order, the links whose traces a sweep reads before it writes them.
    std::array<std::vector<Index>, 2> first_links;

    Block before; ///< The modes before the latest sweep.

    /// For pull_columns(): what the springs lack of each own piece's block, if anything, and the
    /// inverses without that.
    std::vector<Block> slack;
    std::optional<ClusterInverses<Number>> slack_inverses;
  };
} // namespace SchwarzMG::internal
