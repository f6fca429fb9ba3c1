#include "direct/direct.h"

#include "direct/periodic_transform.h"
#include "kernels/dense/panel_product.h"
#include "kernels/simd/simd.h"
#include "kernels/simd/transpose.h"
#include "schwarz/subdomains/eigenproblem.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;

    template <typename Number>
    void copy_panel_row(const Number *source, Number *target)
    {
      for (Index i = 0; i < panel_width<Number>; i += lanes<Number>)
        store(target + i, load(source + i));
    }

    /// Makes the transforms of whole axes, once for those that are alike.
    template <typename Number>
    class AxisTransforms
    {
    public:
      std::shared_ptr<const ModalTransform<Number>> of(const Axis &axis)
      {
        if (auto by_fft = make_periodic_transform<Number>(axis))
          return by_fft;
        Eigenproblem problem(axis, {0, axis.n_nodes()});
        if (!latest || !problem.equals(*latest))
        {
          latest = std::move(problem);
          transform = ModalTransform<Number>::create(latest->solve(latest->is_symmetric()),
                                                     std::vector<double>(axis.n_nodes(), 1.));
        }
        return transform;
      }

    private:
      std::optional<Eigenproblem> latest;
      std::shared_ptr<const ModalTransform<Number>> transform;
    };

    /**
     * The modes are stored in the bricks just as the nodes are. To transform an axis that is cut,
     * the ranks along it trade their parts so that each has some whole lines, and trade them back.
     */
    template <typename Number>
    class BrickSolver final : public DirectSolver<Number>
    {
    public:
      BrickSolver(const Space &space, const std::vector<Axis> &axes);

      void solve(Field<Number> &u, const Field<Number> &b, double reaction) override;
      void drop_lowest_mode(const bool drop) override { drops_lowest_mode = drop; }
      Work work() const override;

    private:
      static constexpr Index width = lanes<Number>;
      static constexpr Index stride = panel_width<Number>;

      enum class Step
      {
        to_modes,
        solve,
        to_nodes
      };

      struct Direction
      {
        std::shared_ptr<const ModalTransform<Number>> transform;
        Index n_vectors = 0; ///< SIMD vectors of lines through the brick.
        Index n_panels = 0;
        Index part_size = 0; ///< Of one rank's part of a panel.

        /// Of each node of the axis: in `arrived` if it is cut, else in `row_lines` or a field.
        std::vector<Index> offsets;
        std::vector<Message> sends, receives;
      };

      struct Workspace
      {
        explicit Workspace(const Layout &layout)
          : row_lines(layout.row * stride), shifts(stride), spare_row(layout.row)
        {
        }

        Buffer<Number> row_lines, shifts, spare_row;
      };

      Workspace &own() const { return workspaces.own(space.layout); }

      /// Calls `visit(number)` for some panels of lines along `d`, on all threads.
      template <typename Visitor>
      void for_each_panel(const int d, const Index count, const Visitor &visit) const
      {
        for_each_in_parallel(count, 2 * stride * space.axes[d].n_nodes(), visit);
      }

      void prepare_trade(int d);

      /// Where vector `v` of the lines in y or z starts in a field, and which row is line `r` in x.
      Index vector_offset(int d, Index v) const;
      Index row_offset(Index r) const;

      /// Copies the own part of a panel of lines from a field to [node][panel_width], or back.
      void read_panel(int d, Index p, const Field<Number> &field, Number *target);
      void write_panel(int d, Index p, const Number *source, Field<Number> &field);

      /// Moves a panel of rows into `row_lines`, or back.
      void read_rows(Index p, const Field<Number> &field);
      void write_rows(Index p, Field<Number> &field);

      /// Fills `shifts` with λ plus the eigenvalues of the other two directions, from vector `v`
      /// on.
      void fill_shifts(int d, Index v, double reaction);

      /// Takes a step on some vectors of lines that lie side by side, at most a panel of them.
      void transform(int d, Range vectors, Step step, double reaction, const Number *in,
                     Number *out);

      Range vectors_of(const int d, const Index p) const
      {
        return {p * panel_vectors, std::min((p + 1) * panel_vectors, directions[d].n_vectors)};
      }

      void sweep(int d, Step step, double reaction, const Field<Number> &in, Field<Number> &out);

      const Space &space;
      bool drops_lowest_mode = false;
      std::array<Direction, 3> directions;
      std::vector<int> order; ///< The last is solved in one go, so a cut axis goes there.
      std::array<std::vector<double>, 3> own_eigenvalues;
      PerThread<Workspace> workspaces;
      Buffer<Number> leaving, arrived;
    };

    template <typename Number>
    BrickSolver<Number>::BrickSolver(const Space &space, const std::vector<Axis> &axes)
      : space(space)
    {
      const Partition &partition = space.partition();
      const Layout &layout = space.layout;
      own_eigenvalues[2] = {0.};
      Index most_traded = 0;
      space.communicator().collectively(
        [&]
        {
          AxisTransforms<Number> transforms;
          for (int d = space.dim - 1; d >= 0 && !partition.is_idle(); --d)
          {
            const Index n_nodes = space.axes[d].n_nodes();
            Direction &direction = directions[d];
            direction.transform = transforms.of(axes[d]);
            const auto first = direction.transform->eigenvalues().begin() + space.first_node(d);
            own_eigenvalues[d].assign(first, first + layout.n_nodes[d]);

            direction.n_vectors = d == 0 ? ceil_div(layout.n_nodes[1] * layout.n_nodes[2], width)
                                         : layout.n_nodes[3 - d] * layout.row / width;
            direction.n_panels = ceil_div(direction.n_vectors, panel_vectors);
            direction.part_size = partition.most_cells(d) * space.reference.n * stride;
            for (Index node = 0; node < n_nodes && !partition.is_split(d); ++node)
              direction.offsets.push_back(node * (d == 0 ? stride : layout.stride(d)));
            if (partition.is_split(d))
              most_traded =
                std::max(most_traded,
                         round_up(direction.n_panels, partition.n_parts(d)) * direction.part_size);
            order.push_back(d);
          }
        });
      std::stable_partition(order.begin(), order.end(),
                            [&](const int d) { return !partition.is_split(d); });

      leaving = Buffer<Number>(most_traded);
      arrived = Buffer<Number>(most_traded);
      for (const int d : order)
        if (partition.is_split(d))
          prepare_trade(d);
    }

    template <typename Number>
    void BrickSolver<Number>::prepare_trade(const int d)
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
          direction.offsets.push_back(part * per_part + node * stride);
      }
    }

    template <typename Number>
    Index BrickSolver<Number>::vector_offset(const int d, const Index v) const
    {
      const Layout &layout = space.layout;
      const Index row = v * width / layout.row;
      return (d == 2 ? layout.row_offset(row, 0) : layout.row_offset(0, row)) +
             v * width % layout.row;
    }

    template <typename Number>
    Index BrickSolver<Number>::row_offset(const Index r) const
    {
      return space.layout.row_offset(r % space.layout.n_nodes[1], r / space.layout.n_nodes[1]);
    }

    template <typename Number>
    void BrickSolver<Number>::read_rows(const Index p, const Field<Number> &field)
    {
      const Layout &layout = space.layout;
      const auto row = [&](const Index r) { return field.data() + row_offset(r); };
      for (Index v = 0; v < vectors_of(0, p).size(); ++v)
        rows_to_lines(row_group<const Number>(p * stride + v * width,
                                              layout.n_nodes[1] * layout.n_nodes[2],
                                              own().spare_row.data(), row),
                      layout.row, own().row_lines.data() + v * width, stride);
    }

    template <typename Number>
    void BrickSolver<Number>::write_rows(const Index p, Field<Number> &field)
    {
      const Layout &layout = space.layout;
      const auto row = [&](const Index r) { return field.data() + row_offset(r); };
      for (Index v = 0; v < vectors_of(0, p).size(); ++v)
        lines_to_rows(own().row_lines.data() + v * width,
                      row_group<Number>(p * stride + v * width,
                                        layout.n_nodes[1] * layout.n_nodes[2],
                                        own().spare_row.data(), row),
                      layout.row, stride);
    }

    template <typename Number>
    void BrickSolver<Number>::read_panel(const int d, const Index p, const Field<Number> &field,
                                         Number *target)
    {
      const Layout &layout = space.layout;
      const Index n_nodes = layout.n_nodes[d];
      if (d == 0)
      {
        read_rows(p, field);
        for (Index node = 0; node < n_nodes; ++node)
          copy_panel_row(own().row_lines.data() + (layout.margin[0] + node) * stride,
                         target + node * stride);
        return;
      }
      const Index step = layout.stride(d);
      for (Index v = 0; v < vectors_of(d, p).size(); ++v)
      {
        const Number *line = field.data() + vector_offset(d, p * panel_vectors + v);
        for (Index node = 0; node < n_nodes; ++node)
          store(target + node * stride + v * width, load(line + node * step));
      }
    }

    template <typename Number>
    void BrickSolver<Number>::write_panel(const int d, const Index p, const Number *source,
                                          Field<Number> &field)
    {
      const Layout &layout = space.layout;
      const Index n_nodes = layout.n_nodes[d];
      if (d == 0)
      {
        for (Index node = 0; node < n_nodes; ++node)
          copy_panel_row(source + node * stride,
                         own().row_lines.data() + (layout.margin[0] + node) * stride);
        return write_rows(p, field);
      }
      const Index step = layout.stride(d);
      for (Index v = 0; v < vectors_of(d, p).size(); ++v)
      {
        Number *line = field.data() + vector_offset(d, p * panel_vectors + v);
        for (Index node = 0; node < n_nodes; ++node)
          store(line + node * step, load(source + node * stride + v * width));
      }
    }

    template <typename Number>
    void BrickSolver<Number>::fill_shifts(const int d, const Index v, const double reaction)
    {
      // Lines run over the faster and then the slower of the other two directions.
      const Layout &layout = space.layout;
      const std::vector<double> &fast = own_eigenvalues[d == 0 ? 1 : 0];
      const std::vector<double> &slow = own_eigenvalues[d == 2 ? 1 : 2];
      Buffer<Number> &shifts = own().shifts;
      const Index period = d == 0 ? layout.n_nodes[1] : layout.row;
      for (Index i = 0; i < stride; ++i)
      {
        const Index a = (v * width + i) % period - (d == 0 ? 0 : layout.margin[0]);
        const Index b = (v * width + i) / period;
        shifts[i] = Range{0, length(fast)}.contains(a) && b < length(slow)
                      ? fast[a] + slow[b] + reaction
                      : 1.;
        if (drops_lowest_mode && a == 0 && b == 0 && space.first_node(d == 0 ? 1 : 0) == 0 &&
            space.first_node(d == 2 ? 1 : 2) == 0)
          shifts[i] = -directions[d].transform->eigenvalues()[0];
      }
    }

    template <typename Number>
    void BrickSolver<Number>::transform(const int d, const Range vectors, const Step step,
                                        const double reaction, const Number *in, Number *out)
    {
      const Direction &direction = directions[d];
      const Lines<const Number> source{in, direction.offsets.data(), width};
      const Lines<Number> target{out, direction.offsets.data(), width};
      const Range all = {0, length(direction.offsets)};
      if (step == Step::to_modes)
        return direction.transform->to_modes(source, target, vectors.size(), nullptr);
      if (step == Step::to_nodes)
        return direction.transform->add_from_modes(source, target, vectors.size(), all);
      fill_shifts(d, vectors.begin, reaction);
      direction.transform->add_solution(source, target, vectors.size(), own().shifts.data(), width,
                                        all);
    }

    template <typename Number>
    void BrickSolver<Number>::sweep(const int d, const Step step, const double reaction,
                                    const Field<Number> &in, Field<Number> &out)
    {
      const Partition &partition = space.partition();
      const Direction &direction = directions[d];
      if (d == 0 && !partition.is_split(d))
      {
        for_each_panel(d, direction.n_panels,
                       [&](const Index p)
                       {
                         read_rows(p, in);
                         transform(d, vectors_of(d, p), step, reaction, own().row_lines.data(),
                                   own().row_lines.data());
                         write_rows(p, out);
                       });
        return;
      }
      if (!partition.is_split(d))
      {
        // The lines in y lie side by side within a plane only.
        const Index run = d == 1 ? space.layout.row / width : direction.n_vectors;
        const Index n_panels = ceil_div(run, panel_vectors);
        for_each_panel(d, direction.n_vectors / run * n_panels,
                       [&](const Index p)
                       {
                         const Index first = p / n_panels * run;
                         const Range part = share(run, n_panels, p % n_panels);
                         const Index offset = vector_offset(d, first + part.begin);
                         transform(d, {first + part.begin, first + part.end}, step, reaction,
                                   in.data() + offset, out.data() + offset);
                       });
        return;
      }

      for_each_panel(d, direction.n_panels,
                     [&](const Index p)
                     { read_panel(d, p, in, leaving.data() + p * direction.part_size); });
      space.communicator().exchange(direction.sends, direction.receives);
      const Range panels = share(direction.n_panels, partition.n_parts(d), partition.own_part(d));
      for_each_panel(d, panels.size(),
                     [&](const Index p)
                     {
                       Number *lines = arrived.data() + p * direction.part_size;
                       transform(d, vectors_of(d, panels.begin + p), step, reaction, lines, lines);
                     });
      space.communicator().exchange(direction.receives, direction.sends);
      for_each_panel(d, direction.n_panels,
                     [&](const Index p)
                     { write_panel(d, p, leaving.data() + p * direction.part_size, out); });
    }

    template <typename Number>
    void BrickSolver<Number>::solve(Field<Number> &u, const Field<Number> &b, const double reaction)
    {
      for (const int d : order)
        sweep(d, d == order.back() ? Step::solve : Step::to_modes, reaction,
              d == order.front() ? b : u, u);
      for (Index i = length(order) - 2; i >= 0; --i)
        sweep(order[i], Step::to_nodes, reaction, u, u);
    }

    template <typename Number>
    Work BrickSolver<Number>::work() const
    {
      const double nodes = product(space.layout.n_nodes);
      double flops = 0;
      for (const int d : order)
        flops += 2 * nodes / space.axes[d].n_nodes() * directions[d].transform->flops_per_line();
      return {flops, nodes * sizeof(Number) * 2 * (2 * space.dim - 1)};
    }
  } // namespace

  template <typename Number>
  template <Index bits>
  auto DirectSolver<Number>::create_for(const Space &space, const std::vector<Axis> &axes)
    -> std::unique_ptr<DirectSolver>
  {
    return std::make_unique<BrickSolver<Number>>(space, axes);
  }

  template std::unique_ptr<DirectSolver<float>>
  DirectSolver<float>::create_for<SCHWARZMG_SIMD_BITS>(const Space &, const std::vector<Axis> &);
  template std::unique_ptr<DirectSolver<double>>
  DirectSolver<double>::create_for<SCHWARZMG_SIMD_BITS>(const Space &, const std::vector<Axis> &);
} // namespace SchwarzMG::internal
