#pragma once

#include "schwarz/fitted/box_solver.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// The coefficients of the own cells and of all that touch them, for building submatrices.
  class GhostedCoefficients
  {
  public:
    /// Collective.
    GhostedCoefficients(const Space &space, const Coefficients<double> &coefficients,
                        double reaction);

    /// ν for direction `d`, as [z][y][x] of the cell.
    const double *nu(const Index3 &cell, const int d) const
    {
      return nodal[cell] + slots[d] * per_cell;
    }

    double reaction(const Index3 &cell, const Index node) const
    {
      return slots[3] < 0 ? lambda : lambda * nodal[cell][slots[3] * per_cell + node];
    }

    /// The terms of a cell's face, at the line through its node `node`.
    FaceTerms terms(const Index3 &cell, const int d, const int side, const Index3 &node) const
    {
      const Index3 section = with(nodes_per_cell, d, 1);
      return faces[cell][(2 * d + side) * product(section) + flatten(with(node, d, 0), section)];
    }

  private:
    Index3 nodes_per_cell;
    Index per_cell;
    double lambda;
    std::array<Index, 4> slots; ///< Of each direction's ν and of λ among the nodal fields.
    CellArray<double> nodal;
    CellArray<FaceTerms> faces;
  };

  /**
   * The rows and columns of the operator on one subdomain, whatever its coefficients are.
   *
   * Along each line it has the slopes at the core's nodes and the jumps and mean slopes on the
   * core's faces, each with its weight, and a small dense block for each neighbour's layers.
   */
  template <typename Number>
  class Submatrix
  {
  public:
    Submatrix(const Space &space, const GhostedCoefficients &coefficients, const Index3 &cell,
              const BoxFit<Number> &fit);

    /// Work arrays that many submatrices can share.
    struct Workspace
    {
      Workspace(Index capacity, Index longest);

      Buffer<Number> identity, swapped, swapped_result, result, traces;
      Index identity_row;
    };

    /// out = A in
    void vmult(const Number *in, Number *out, Workspace &work) const;

    /// √(diagonal of the fit / diagonal of this), and 0 in a solid.
    const Buffer<Number> &scaling() const { return scales; }

  private:
    /// The lines of one direction. A box is [layer][node of the line][vector] for them.
    struct Lines
    {
      Index size, below, above;
      Index n_layers, row;
      Buffer<Number> to_traces, from_traces; ///< [node][trace], and its transpose.
      Buffer<Number> weights;                ///< [layer][weight][vector]

      Index n_traces() const { return size - below - above + 4; }
      Index n_weights() const { return n_traces() + below * below + above * above; }
    };

    void set_lines(const Space &space, const GhostedCoefficients &coefficients, const Index3 &cell,
                   const BoxFit<Number> &fit, int d, std::vector<double> &diagonal);
    void apply_lines(const Lines &lines, const Number *in, Number *out, Workspace &work) const;

    int dim;
    BoxShape shape;
    std::array<Lines, 3> directions;
    Buffer<Number> reaction, scales;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
