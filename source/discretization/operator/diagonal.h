#pragma once

#include "discretization/operator/laplace_operator.h"

namespace SchwarzMG::internal
{
  /**
   * The diagonal of an operator, computed on the fly. It is exact if ν is constant in each cell,
   * and at degree 1, where AMG smooths with it. Otherwise the cell's term has ν frozen at the node.
   */
  class Diagonal
  {
  public:
    explicit Diagonal(const LaplaceOperator<double> &matrix);

    /// Calls `visit(offset, j, k, entries)` for the own nodes of some rows, if any is not solid.
    template <typename Visitor>
    void for_each_row(const Range &rows, const Visitor &visit) const
    {
      const Layout &layout = matrix.space.layout;
      std::vector<double> row(layout.n_nodes[0]), room(2 * row.size());
      layout.for_each_row(rows,
                          [&](const Index offset, const Index j, const Index k)
                          {
                            if (fill_row(j, k, row, room.data()))
                              visit(offset, j, k, row);
                          });
    }

    /// It is 0 in solids.
    template <typename Number>
    Field<Number> inverse() const;

  private:
    /// The diagonal of L over the plain mass at one node: as it is for ν = 1, and per unit of each
    /// coefficient.
    struct Parts
    {
      double plain = 0;
      double cell = 0;
      std::array<FaceTerms, 2> faces = {};
      double weight = 1, mass = 1; ///< Axis::weight() and Axis::plain_mass()
    };

    /// Adds the terms of a variable ν in one direction.
    void add_direction(int d, Index j, Index k, double *row, double *room) const;

    /// Returns whether the row has a domain cell. `room` is for two rows.
    bool fill_row(Index j, Index k, std::vector<double> &row, double *room) const;

    const LaplaceOperator<double> &matrix;
    std::array<std::vector<Parts>, 3> parts;
  };
} // namespace SchwarzMG::internal
