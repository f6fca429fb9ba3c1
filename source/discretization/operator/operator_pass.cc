#include "discretization/operator/brick_traces.h"
#include "discretization/operator/laplace_operator.h"
#include "kernels/simd/simd_sum.h"
#include "kernels/simd/transpose.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;

    /**
     * The three sweeps of a block of cells add up in cache. Mass, right-hand side and inner product
     * are applied as its rows are written, so each field passes through memory once.
     */
    template <typename Number>
    class BlockedPass final : public OperatorPass<Number>
    {
    public:
      BlockedPass(const Space &space, const std::optional<Coefficients<Number>> &coefficients);

      InnerProducts apply(Field<Number> &out, const Field<Number> &u, const Field<Number> *b,
                          double reaction) override;

    private:
      static constexpr Index width = lanes<Number>;

      struct Block
      {
        Index z_cell;
        Range y_cells;
        Index j, k;   ///< Its first row.
        Index n_rows; ///< In each of its planes.
      };

      /// A row that has its terms in y and z, and waits for the sweep in x.
      struct Row
      {
        Index j, k;
        const Number *terms;
      };

      /// The arguments of apply(). `b` may be null.
      struct Operands
      {
        Number *out;
        const Number *u, *b;
        Number reaction;
      };

      /// A run over some own cells of axis `d`, on the lines that start at `offset` in a field.
      CellRun<Number> run_over(int d, Range cells, const Number *u, Index offset,
                               Index face_offset) const;

      void sweep_z(const Block &block, const Number *u);
      void sweep_y(const Block &block, Index k, const Operands &operands);

      /// Multiplies the lines of the coefficients in x by the weights, if there are any.
      void weigh_lines();

      /// Fills `x_terms` for the waiting rows.
      void sweep_x(const Operands &operands);

      /// Writes the waiting rows, and returns their shares of the inner products.
      InnerProducts finish_rows(const Operands &operands);

      template <bool is_residual, bool is_plain>
      InnerProducts write_rows(const Operands &operands) const;

      const Space &space;
      const Layout &layout;
      const std::optional<Coefficients<Number>> coefficients;
      StiffnessSweep<Number> sweep;
      BrickTraces<Number> traces;
      std::array<std::vector<CellFactors<Number>>, 3> cell_factors;
      std::array<std::vector<FaceFactors<Number>>, 3> face_factors;
      std::array<Layout, 3> face_layouts;
      Buffer<Number> row_mass; ///< Zero in the margins and the padding.

      /// If x is a radius, its weights. The sweep in x takes them as a ν, and row_mass lacks them.
      Buffer<Number> row_weights, face_weights;

      std::array<Row, width> waiting = {};
      Index n_waiting = 0;
      Buffer<Number> yz_terms, leftover_terms, x_terms, y_state, z_state, x_traces, zero_row;
      Buffer<Number> u_lines, out_lines, nu_lines, face_nu_lines, face_alpha_lines;
    };

    template <typename Number>
    BlockedPass<Number>::BlockedPass(const Space &space,
                                     const std::optional<Coefficients<Number>> &coefficients)
      : space(space), layout(space.layout), coefficients(coefficients),
        sweep(space.reference.derivative, space.reference.traces, space.reference.rule.weights),
        traces(space, sweep), face_layouts{layout.faces(0), layout.faces(1), layout.faces(2)},
        row_mass(layout.row)
    {
      for (int d = 0; d < space.dim; ++d)
      {
        const Range cells = space.partition().cells(d);
        for (Index cell = cells.begin; cell < cells.end; ++cell)
        {
          const double half_width = space.axes[d].widths[cell] / 2;
          cell_factors[d].push_back({Number(half_width), Number(1 / (half_width * half_width))});
        }
        for (Index f = cells.begin; f <= cells.end; ++f)
        {
          const FaceFactors<double> face =
            !coefficients ? space.axes[d].face(f) : space.axes[d].inner_face(f);
          face_factors[d].push_back({Number(face.penalty), Number(face.lower_slope),
                                     Number(face.upper_slope), Number(face.share)});
        }
      }

      const Axis &x_axis = space.axes[0];
      for (Index i = 0; i < layout.n_nodes[0]; ++i)
        row_mass[layout.margin[0] + i] =
          static_cast<Number>(x_axis.plain_mass(space.first_node(0) + i));
      const Index3 &n = layout.nodes_per_cell;
      yz_terms = Buffer<Number>(layout.cells_per_block * n[1] * n[2] * layout.row);
      y_state = Buffer<Number>(vectors_per_state * n[2] * layout.row);
      z_state =
        Buffer<Number>(space.dim == 3 ? vectors_per_state * layout.n_nodes[1] * layout.row : 0);
      x_traces = Buffer<Number>(4 * width);
      zero_row = Buffer<Number>(std::max(layout.row, face_layouts[0].row));
      for (Buffer<Number> *group : {&leftover_terms, &x_terms, &u_lines, &out_lines, &nu_lines,
                                    &face_nu_lines, &face_alpha_lines})
        *group = Buffer<Number>(zero_row.size() * width);

      if (!x_axis.is_radial())
        return;
      row_weights = Buffer<Number>(layout.row);
      face_weights = Buffer<Number>(layout.n_cells[0] + 1);
      for (Index i = 0; i < layout.n_nodes[0]; ++i)
        row_weights[layout.margin[0] + i] =
          static_cast<Number>(x_axis.weight(space.first_node(0) + i));
      std::copy_n(&x_axis.radii[space.partition().cells(0).begin], face_weights.size(),
                  face_weights.data());
      std::fill_n(nu_lines.data(), nu_lines.size(), Number(1));
      std::fill_n(face_nu_lines.data(), face_nu_lines.size(), Number(1));
      weigh_lines();
    }

    template <typename Number>
    void BlockedPass<Number>::weigh_lines()
    {
      const auto weigh = [](Buffer<Number> &lines, const Buffer<Number> &weights)
      {
        for (Index i = 0; i < weights.size(); ++i)
          store(&lines[i * width], weights[i] * load(&lines[i * width]));
      };
      weigh(nu_lines, row_weights);
      weigh(face_nu_lines, face_weights);
      weigh(face_alpha_lines, face_weights);
    }

    template <typename Number>
    CellRun<Number> BlockedPass<Number>::run_over(const int d, const Range cells, const Number *u,
                                                  const Index offset, const Index face_offset) const
    {
      CellRun<Number> run;
      run.n_cells = cells.size();
      run.cells = cell_factors[d].data() + cells.begin;
      run.faces = face_factors[d].data() + cells.begin;
      run.in = u + offset;
      run.in_stride = layout.stride(d);
      if (coefficients)
      {
        run.nu = coefficients->nu[d]->data() + offset;
        run.face_nu = coefficients->face_nu[d]->data() + face_offset;
        if (coefficients->face_alpha[d])
          run.face_alpha = coefficients->face_alpha[d]->data() + face_offset;
        run.face_stride = face_layouts[d].stride(d);
      }
      return run;
    }

    template <typename Number>
    void BlockedPass<Number>::sweep_z(const Block &block, const Number *u)
    {
      CellRun<Number> run =
        run_over(2, {block.z_cell, block.z_cell + 1}, u, layout.row_offset(block.j, block.k),
                 face_layouts[2].row_offset(block.j, block.z_cell));
      run.out = yz_terms.data();
      run.out_stride = block.n_rows * layout.row;
      run.n_vectors = run.out_stride / width;
      run.state = z_state.data() + vectors_per_state * block.j * layout.row;
      if (block.z_cell == 0)
        run.below = traces.beyond(2, 0) + 2 * block.j * layout.row;
      if (block.z_cell + 1 == layout.n_cells[2])
        run.above = traces.beyond(2, 1) + 2 * block.j * layout.row;

      // The next block will read its own ν, and u in the layer above it.
      const Index layer = layout.nodes_per_cell[2] * layout.plane;
      const Index next = block.y_cells.end < layout.n_cells[1]
                           ? layout.row_offset(block.j + block.n_rows, block.k)
                           : layout.row_offset(0, block.k) + layer;
      if (next + 2 * layer - layout.plane + run.out_stride <= layout.size)
        run.upcoming = {u + next + layer,
                        !coefficients ? nullptr : coefficients->nu[2]->data() + next};
      sweep.apply(run);
    }

    template <typename Number>
    void BlockedPass<Number>::sweep_y(const Block &block, const Index k, const Operands &operands)
    {
      const Index offset = layout.row_offset(block.j, k);
      CellRun<Number> run = run_over(1, block.y_cells, operands.u, offset,
                                     face_layouts[1].row_offset(block.y_cells.begin, k));
      run.out = yz_terms.data() + (k - block.k) * block.n_rows * layout.row;
      run.out_stride = layout.row;
      run.add = space.dim == 3;
      run.n_vectors = layout.row / width;
      run.state = y_state.data() + vectors_per_state * (k - block.k) * layout.row;
      if (block.y_cells.begin == 0)
        run.below = traces.beyond(1, 0) + 2 * k * layout.row;
      if (block.y_cells.end == layout.n_cells[1])
        run.above = traces.beyond(1, 1) + 2 * k * layout.row;
      run.upcoming = {operands.out + offset, operands.b == nullptr ? nullptr : operands.b + offset};
      sweep.apply(run);
    }

    template <typename Number>
    void BlockedPass<Number>::sweep_x(const Operands &operands)
    {
      const auto transpose =
        [&](const Number *field, const Layout &its_layout, Buffer<Number> &lines)
      {
        const auto row = [&](const Index r)
        { return field + its_layout.row_offset(waiting[r].j, waiting[r].k); };
        rows_to_lines(row_group<const Number>(0, n_waiting, zero_row.data(), row), its_layout.row,
                      lines.data());
      };

      const Index start = layout.margin[0] * width;
      CellRun<Number> run = run_over(0, {0, layout.n_cells[0]}, u_lines.data() + start, 0, 0);
      transpose(operands.u, layout, u_lines);
      run.in_stride = run.out_stride = run.face_stride = width;
      run.out = out_lines.data() + start;
      if (coefficients)
      {
        transpose(coefficients->nu[0]->data(), layout, nu_lines);
        transpose(coefficients->face_nu[0]->data(), face_layouts[0], face_nu_lines);
        if (coefficients->face_alpha[0])
        {
          transpose(coefficients->face_alpha[0]->data(), face_layouts[0], face_alpha_lines);
          run.face_alpha = face_alpha_lines.data();
        }
        weigh_lines();
      }
      if (coefficients || space.axes[0].is_radial())
      {
        run.nu = nu_lines.data() + start;
        run.face_nu = face_nu_lines.data();
      }

      for (int side = 0; side < 2; ++side)
      {
        Number *beyond = x_traces.data() + 2 * side * width;
        if (space.partition().wraps(0))
          sweep.trace(run.in + (1 - side) * (layout.n_nodes[0] - space.reference.n) * width, width,
                      1, 1 - side, beyond);
        else if (space.partition().is_split(0))
          for (Index r = 0; r < n_waiting; ++r)
          {
            const Number *trace =
              traces.beyond(0, side) + 2 * (waiting[r].k * layout.n_nodes[1] + waiting[r].j);
            beyond[r] = trace[0];
            beyond[r + width] = trace[1];
          }
      }
      run.below = x_traces.data();
      run.above = x_traces.data() + 2 * width;
      sweep.apply(run);
      lines_to_rows(out_lines.data(),
                    row_group<Number>(0, width, nullptr,
                                      [&](const Index r)
                                      { return x_terms.data() + r * layout.row; }),
                    layout.row);
    }

    template <typename Number>
    template <bool is_residual, bool is_plain>
    InnerProducts BlockedPass<Number>::write_rows(const Operands &operands) const
    {
      const auto [out, u, b, reaction] = operands;
      const Index row = layout.row;
      const Number *mass = row_mass.data();
      const Number *shape =
        coefficients && coefficients->reaction ? coefficients->reaction->data() : nullptr;
      const Number *open =
        coefficients && space.boundary().has_solids() ? coefficients->nu[0]->data() : nullptr;
      const Number *weights = space.axes[0].is_radial() ? row_weights.data() : nullptr;
      Batch<Number> with_itself(Number(0)), with_input(Number(0));
      for (Index r = 0; r < n_waiting; ++r)
      {
        const auto [j, k, yz_row] = waiting[r];
        const Batch<Number> cross_section(
          static_cast<Number>(space.masses[1][j] * space.masses[2][k]));
        const Index offset = layout.row_offset(j, k);
        const Number *x_row = x_terms.data() + r * row;
        Batch<Number> squares(Number(0)), products(Number(0));
        for (Index i = 0; i < row; i += width)
        {
          const Batch<Number> value = load(u + offset + i);
          const Batch<Number> shift = is_plain || shape == nullptr
                                        ? Batch<Number>(reaction)
                                        : reaction * load(shape + offset + i);
          Batch<Number> across = load(yz_row + i) + shift * value;
          if (!is_plain && weights != nullptr)
            across *= load(weights + i);
          Batch<Number> result = cross_section * load(mass + i) * (load(x_row + i) + across);
          if (!is_plain && open != nullptr) // The face terms reach into solids, where ν is 0.
            result =
              xsimd::select(load(open + offset + i) > Number(0), result, Batch<Number>(Number(0)));
          const Batch<Number> input = is_residual ? load(b + offset + i) : value;
          if constexpr (is_residual)
          {
            result = input - result;
            squares += result * result;
          }
          products += result * input;
          store(out + offset + i, result);
        }
        with_itself += squares;
        with_input += products;
      }
      return {is_residual ? sum_of_lanes(with_itself) : 0., sum_of_lanes(with_input)};
    }

    template <typename Number>
    InnerProducts BlockedPass<Number>::finish_rows(const Operands &operands)
    {
      sweep_x(operands);
      const bool is_plain =
        !space.axes[0].is_radial() &&
        (!coefficients || (!coefficients->reaction && !space.boundary().has_solids()));
      const InnerProducts sums =
        operands.b == nullptr
          ? (is_plain ? write_rows<false, true>(operands) : write_rows<false, false>(operands))
          : (is_plain ? write_rows<true, true>(operands) : write_rows<true, false>(operands));
      n_waiting = 0;
      return sums;
    }

    template <typename Number>
    InnerProducts BlockedPass<Number>::apply(Field<Number> &out, const Field<Number> &u,
                                             const Field<Number> *b, const double reaction)
    {
      const Operands operands{out.data(), u.data(), b == nullptr ? nullptr : b->data(),
                              static_cast<Number>(reaction)};
      const Index3 &n = layout.nodes_per_cell;
      InnerProducts total;
      traces.update(u);
      layout.for_each_block(
        [&](const Index z_cell, const Range y_cells)
        {
          const Block block{z_cell, y_cells, y_cells.begin * n[1], z_cell * n[2],
                            y_cells.size() * n[1]};
          if (space.dim == 3)
            sweep_z(block, operands.u);
          const Number *terms = yz_terms.data();
          for (Index k = block.k; k < block.k + n[2]; ++k)
          {
            sweep_y(block, k, operands);
            for (Index j = block.j; j < block.j + block.n_rows; ++j, terms += layout.row)
            {
              waiting[n_waiting++] = {j, k, terms};
              if (n_waiting == width)
                total = total + finish_rows(operands);
            }
          }

          // Rows that do not fill the lanes wait for those of the next block.
          for (Index r = 0; r < n_waiting; ++r)
            if (Number *kept = leftover_terms.data() + r * layout.row; waiting[r].terms != kept)
            {
              std::copy_n(waiting[r].terms, layout.row, kept);
              waiting[r].terms = kept;
            }
        });
      return n_waiting > 0 ? total + finish_rows(operands) : total;
    }
  } // namespace

  template <Index bits, typename Number>
  std::unique_ptr<OperatorPass<Number>>
  make_operator_pass(const Space &space, const std::optional<Coefficients<Number>> &coefficients)
  {
    return std::make_unique<BlockedPass<Number>>(space, coefficients);
  }

  template std::unique_ptr<OperatorPass<float>>
  make_operator_pass<SCHWARZMG_SIMD_BITS>(const Space &,
                                          const std::optional<Coefficients<float>> &);
  template std::unique_ptr<OperatorPass<double>>
  make_operator_pass<SCHWARZMG_SIMD_BITS>(const Space &,
                                          const std::optional<Coefficients<double>> &);
} // namespace SchwarzMG::internal
