#include "direct/direct.h"

#include "kernels/panel_product.h"
#include "kernels/simd.h"
#include "kernels/transpose.h"
#include "schwarz/eigenproblem.h"

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Index width = lanes<double>;
    constexpr Index stride = panel_width<double>;

    void copy_panel_row(const double *source, double *target)
    {
      for (Index i = 0; i < stride; i += width)
        store(target + i, load(source + i));
    }
  } // namespace

  DirectSolver::DirectSolver(const Space &space, const std::vector<Axis> &axes) : space(space)
  {
    const Partition &partition = space.partition();
    const Layout &layout = space.layout;
    own_eigenvalues[2] = {0.};
    Index longest = 0;
    Index most_traded = 0;
    space.communicator().collectively(
      [&]
      {
        for (int d = space.dim - 1; d >= 0 && !partition.is_idle(); --d)
        {
          const Index n_nodes = space.axes[d].n_nodes();
          const Eigenproblem problem(axes[d], {0, n_nodes});
          Direction &direction = directions[d];
          direction.transform = ModalTransform<double>::create(
            problem.solve(problem.is_symmetric()), std::vector<double>(n_nodes, 1.));
          const auto first = direction.transform->eigenvalues().begin() + space.first_node(d);
          own_eigenvalues[d].assign(first, first + layout.n_nodes[d]);

          direction.n_vectors = d == 0 ? ceil_div(layout.n_nodes[1] * layout.n_nodes[2], width)
                                       : layout.n_nodes[3 - d] * layout.row / width;
          direction.n_panels = ceil_div(direction.n_vectors, panel_vectors);
          direction.part_size = partition.most_cells(d) * space.reference.n * stride;
          for (Index node = 0; node < n_nodes; ++node)
            direction.panel_offsets.push_back(node * stride);
          longest = std::max(longest, n_nodes);
          if (partition.is_split(d))
            most_traded = std::max(most_traded, round_up(direction.n_panels, partition.n_parts(d)) *
                                                  direction.part_size);
          order.push_back(d);
        }
      });
    std::stable_partition(order.begin(), order.end(),
                          [&](const int d) { return !partition.is_split(d); });

    panel = Buffer<double>(longest * stride);
    result = Buffer<double>(longest * stride);
    row_lines = Buffer<double>(layout.row * stride);
    shifts = Buffer<double>(stride);
    spare_row = Buffer<double>(layout.row);
    leaving = Buffer<double>(most_traded);
    arrived = Buffer<double>(most_traded);
    for (const int d : order)
      if (partition.is_split(d))
        prepare_trade(d);
  }

  void DirectSolver::prepare_trade(const int d)
  {
    // `leaving` is [panel][own node] and `arrived` is [part][own panel][node of that part].
    const Partition &partition = space.partition();
    Direction &direction = directions[d];
    const Index n_parts = partition.n_parts(d);
    const Index per_part =
      share(direction.n_panels, n_parts, partition.own_part(d)).size() * direction.part_size;
    for (Index part = 0; part < n_parts; ++part)
    {
      const int rank = partition.rank_of_part(d, part);
      const Range panels = share(direction.n_panels, n_parts, part);
      direction.sends.push_back(message(rank, 0,
                                        leaving.data() + panels.begin * direction.part_size,
                                        panels.size() * direction.part_size));
      direction.receives.push_back(message(rank, 0, arrived.data() + part * per_part, per_part));
      for (Index node = 0; node < partition.cells_of_part(d, part).size() * space.reference.n;
           ++node)
        direction.arrived_offsets.push_back(part * per_part + node * stride);
    }
  }

  Index DirectSolver::vector_offset(const int d, const Index v) const
  {
    const Layout &layout = space.layout;
    const Index row = v * width / layout.row;
    return (d == 2 ? layout.row_offset(row, 0) : layout.row_offset(0, row)) +
           v * width % layout.row;
  }

  Index DirectSolver::row_offset(const Index r) const
  {
    return space.layout.row_offset(r % space.layout.n_nodes[1], r / space.layout.n_nodes[1]);
  }

  void DirectSolver::read_panel(const int d, const Index p, const Field<double> &field,
                                double *target)
  {
    const Layout &layout = space.layout;
    const Index n_nodes = layout.n_nodes[d];
    const Index step = layout.stride(d);
    for (Index v = p * panel_vectors, i = 0; v < directions[d].n_vectors && i < stride;
         ++v, i += width)
      if (d == 0)
      {
        const auto row = [&](const Index r) { return field.data() + row_offset(r); };
        rows_to_lines(row_group<const double>(v * width, layout.n_nodes[1] * layout.n_nodes[2],
                                              spare_row.data(), row),
                      layout.row, row_lines.data() + i, stride);
      }
      else
      {
        const double *line = field.data() + vector_offset(d, v);
        for (Index node = 0; node < n_nodes; ++node)
          store(target + node * stride + i, load(line + node * step));
      }
    for (Index node = 0; d == 0 && node < n_nodes; ++node)
      copy_panel_row(row_lines.data() + (layout.margin[0] + node) * stride, target + node * stride);
  }

  void DirectSolver::write_panel(const int d, const Index p, const double *source,
                                 Field<double> &field)
  {
    const Layout &layout = space.layout;
    const Index n_nodes = layout.n_nodes[d];
    const Index step = layout.stride(d);
    for (Index node = 0; d == 0 && node < n_nodes; ++node)
      copy_panel_row(source + node * stride, row_lines.data() + (layout.margin[0] + node) * stride);
    for (Index v = p * panel_vectors, i = 0; v < directions[d].n_vectors && i < stride;
         ++v, i += width)
      if (d == 0)
      {
        const auto row = [&](const Index r) { return field.data() + row_offset(r); };
        lines_to_rows(row_lines.data() + i,
                      row_group<double>(v * width, layout.n_nodes[1] * layout.n_nodes[2],
                                        spare_row.data(), row),
                      layout.row, stride);
      }
      else
      {
        double *line = field.data() + vector_offset(d, v);
        for (Index node = 0; node < n_nodes; ++node)
          store(line + node * step, load(source + node * stride + i));
      }
  }

  void DirectSolver::fill_shifts(const int d, const Index p, const double reaction)
  {
    // Lines run over the faster and then the slower of the other two directions.
    const Layout &layout = space.layout;
    const std::vector<double> &fast = own_eigenvalues[d == 0 ? 1 : 0];
    const std::vector<double> &slow = own_eigenvalues[d == 2 ? 1 : 2];
    const Index period = d == 0 ? layout.n_nodes[1] : layout.row;
    for (Index i = 0; i < stride; ++i)
    {
      const Index a = (p * stride + i) % period - (d == 0 ? 0 : layout.margin[0]);
      const Index b = (p * stride + i) / period;
      shifts[i] =
        Range{0, length(fast)}.contains(a) && b < length(slow) ? fast[a] + slow[b] + reaction : 1.;
      if (drops_lowest_mode && a == 0 && b == 0 && space.first_node(d == 0 ? 1 : 0) == 0 &&
          space.first_node(d == 2 ? 1 : 2) == 0)
        shifts[i] = -directions[d].transform->eigenvalues()[0];
    }
  }

  void DirectSolver::transform_panel(const int d, const Index p, const Step step,
                                     const double reaction, double *data, const Index *offsets)
  {
    const Direction &direction = directions[d];
    const Index n_lines = std::min(panel_vectors, direction.n_vectors - p * panel_vectors);
    if (step == Step::to_modes)
      return direction.transform->to_modes({data, offsets, width}, {data, offsets, width}, n_lines);

    const Index n_nodes = length(direction.panel_offsets);
    const Lines<double> sum{result.data(), direction.panel_offsets.data(), width};
    std::fill_n(result.data(), n_nodes * stride, 0.);
    if (step == Step::solve)
    {
      fill_shifts(d, p, reaction);
      direction.transform->add_solution({data, offsets, width}, sum, n_lines, shifts.data(), width);
    }
    else
      direction.transform->add_from_modes({data, offsets, width}, sum, n_lines);
    for (Index node = 0; node < n_nodes; ++node)
      copy_panel_row(result.data() + node * stride, data + offsets[node]);
  }

  void DirectSolver::sweep(const int d, const Step step, const double reaction,
                           const Field<double> &in, Field<double> &out)
  {
    const Partition &partition = space.partition();
    const Direction &direction = directions[d];
    if (!partition.is_split(d))
    {
      for (Index p = 0; p < direction.n_panels; ++p)
      {
        read_panel(d, p, in, panel.data());
        transform_panel(d, p, step, reaction, panel.data(), direction.panel_offsets.data());
        write_panel(d, p, panel.data(), out);
      }
      return;
    }

    for (Index p = 0; p < direction.n_panels; ++p)
      read_panel(d, p, in, leaving.data() + p * direction.part_size);
    space.communicator().exchange(direction.sends, direction.receives);
    const Range own = share(direction.n_panels, partition.n_parts(d), partition.own_part(d));
    for (Index p = own.begin; p < own.end; ++p)
      transform_panel(d, p, step, reaction, arrived.data() + (p - own.begin) * direction.part_size,
                      direction.arrived_offsets.data());
    space.communicator().exchange(direction.receives, direction.sends);
    for (Index p = 0; p < direction.n_panels; ++p)
      write_panel(d, p, leaving.data() + p * direction.part_size, out);
  }

  void DirectSolver::solve(Field<double> &u, const Field<double> &b, const double reaction)
  {
    for (const int d : order)
      sweep(d, d == order.back() ? Step::solve : Step::to_modes, reaction,
            d == order.front() ? b : u, u);
    for (Index i = length(order) - 2; i >= 0; --i)
      sweep(order[i], Step::to_nodes, reaction, u, u);
  }

  Work DirectSolver::work() const
  {
    const double nodes = product(space.layout.n_nodes);
    double flops = 0;
    for (const int d : order)
      flops += 2 * nodes / space.axes[d].n_nodes() * directions[d].transform->flops_per_line();
    return {flops, nodes * sizeof(double) * 2 * (2 * space.dim - 1)};
  }
} // namespace SchwarzMG::internal
