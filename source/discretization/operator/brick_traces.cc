#include "discretization/operator/brick_traces.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  BrickTraces<Number>::BrickTraces(const Space &space, const StiffnessSweep<Number> &sweep)
    : space(space), sweep(sweep)
  {
    const Index3 padded = with(space.layout.n_nodes, 0, space.layout.row);
    for (int d = 0; d < space.dim; ++d)
    {
      const Index size =
        d > 0 || space.partition().is_split(d) ? 2 * product(with(padded, d, 1)) : 0;
      upper[d] = round_up(size, lanes<Number>);
      values[d] = Buffer<Number>(2 * upper[d]);
      exchanges.push_back(space.partition().across(d, {0, upper[d]}, size));
    }
  }

  template <typename Number>
  void BrickTraces<Number>::compute(const Field<Number> &u, const int d, const int side,
                                    Number *traces) const
  {
    const Layout &layout = space.layout;
    const ReferenceCell &reference = space.reference;
    const Index first = side * (layout.n_nodes[d] - reference.n);
    const Index row_vectors = layout.row / lanes<Number>;
    if (d == 2)
      in_parallel(layout.n_nodes[1], reference.n * layout.row,
                  [&](const Range rows)
                  {
                    sweep.trace(u.data() + layout.row_offset(rows.begin, first), layout.plane,
                                rows.size() * row_vectors, side,
                                traces + 2 * rows.begin * layout.row);
                  });
    else if (d == 1)
      for_each_in_parallel(layout.n_nodes[2], reference.n * layout.row,
                           [&](const Index k)
                           {
                             sweep.trace(u.data() + layout.row_offset(first, k), layout.row,
                                         row_vectors, side, traces + 2 * k * layout.row);
                           });
    else
      layout.for_each_row_in_parallel(
        [&](const Index offset, const Index j, const Index k)
        {
          double value = 0;
          double slope = 0;
          for (Index i = 0; i < reference.n; ++i)
          {
            value += reference.value(side, i) * u[offset + first + i];
            slope += reference.slope(side, i) * u[offset + first + i];
          }
          traces[2 * (k * layout.n_nodes[1] + j)] = value;
          traces[2 * (k * layout.n_nodes[1] + j) + 1] = slope;
        });
  }

  template <typename Number>
  void BrickTraces<Number>::update(const Field<Number> &u)
  {
    const Partition &partition = space.partition();
    for (int d = partition.is_split(0) ? 0 : 1; d < space.dim; ++d)
    {
      for (int side = 0; side < 2; ++side)
        if (partition.neighbor(d, side))
          compute(u, d, side, beyond(d, partition.wraps(d) ? 1 - side : side));
      if (partition.is_split(d))
        exchanges[d].import(values[d].data());
    }
  }

  template class BrickTraces<float>;
  template class BrickTraces<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
