#pragma once

#include "deal_ii/dof_cells.h"
#include "mesh/layout.h"

namespace SchwarzMG::internal
{
  /**
   * Copies between the own part of a deal.II vector and a Field. A cell that has one owner in the
   * triangulation and another among the bricks travels in one message per pair of ranks.
   */
  class VectorMap
  {
  public:
    VectorMap(DofCells dof_cells, const Partition &partition, const Layout &layout);

    /// field = factor * vector
    void to_field(const double *vector, double factor, Field<double> &field) const;

    /// vector = factor * field
    void to_vector(const Field<double> &field, double factor, double *vector) const;

  private:
    /// A cell of the vector, and the offset of its first node in the field.
    struct Link
    {
      Index first;
      Index offset;
      bool contiguous;
    };

    /// Calls `copy(position in the vector, position in the field)` for the nodes of `links`.
    template <typename Copy>
    void for_each_node(const std::vector<Link> &links, const double *field, Index row, Index plane,
                       const Copy &copy) const;

    const Communicator &communicator;
    Layout layout;
    std::vector<unsigned int> positions;

    std::vector<Link> staying;  ///< From the vector to the field.
    std::vector<Link> leaving;  ///< From the vector to `leaving_values`.
    std::vector<Link> arriving; ///< From `arriving_values` to the field.
    mutable Buffer<double> leaving_values, arriving_values;
    std::vector<Message> leaving_messages, arriving_messages;
  };
} // namespace SchwarzMG::internal
