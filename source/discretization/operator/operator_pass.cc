#include "discretization/operator/brick_traces.h"
#include "discretization/operator/laplace_operator.h"
#include "kernels/simd/simd_sum.h"
#include "kernels/simd/transpose.h"

#include <deque>
#include <numeric>
#include <utility>

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;

    enum class Output
    {
      image,
      residual,
      relaxed
    };

    /**
     * One thread's box of cells, which spans the brick in x. The three sweeps of a bundle of cells
     * add up in cache. Mass, right-hand side and inner product are applied as its rows are written,
     * so each field passes through memory once.
     */
    template <typename Number>
    class PartPass
    {
    public:
      PartPass(const Space &space, const std::optional<Coefficients<Number>> &coefficients,
               const StiffnessSweep<Number> &sweep, BrickTraces<Number> &traces,
               const IndexBox &cells);

      InnerProducts apply(const Operands<Number> &operands);

    private:
      static constexpr Index width = lanes<Number>;

      struct Bundle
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

      /// The rows of the nodes of a cell, for coefficients that are stored once per cell.
      struct SpreadRows
      {
        Buffer<Number> nu, face_nu, face_alpha;
      };

      /// A run over some own cells of axis `d`, without coefficients.
      CellRun<Number> run_over(int d, Range cells, const Number *in) const;

      /// Gives a run in y or z the coefficients of its lines, which start in row (j, k). Those of
      /// whole cells are spread out first, unless they are `as_before`.
      void set_coefficients(CellRun<Number> &run, int d, Index j, Index k, bool as_before = false);

      void sweep_z(const Bundle &bundle, const Number *u);
      void sweep_y(const Bundle &bundle, Index k, bool continues, const Operands<Number> &operands);
      InnerProducts finish_bundle(const Bundle &bundle, bool continues,
                                  const Operands<Number> &operands);

      /// Clears the rows that are not in use.
      void clear(Field<Number> &out, Index z_cell, Range y_cells) const;

      /// Multiplies the lines of the coefficients in x by the weights, if there are any.
      void weigh_lines();

      /// Fills `x_terms` for the waiting rows.
      void sweep_x(const Operands<Number> &operands);

      /// Writes the waiting rows, and returns their shares of the inner products.
      InnerProducts finish_rows(const Operands<Number> &operands);

      /// The scales of a relaxation are 0 in the solids by themselves.
      template <Output output>
      bool masks_solids() const
      {
        return output != Output::relaxed && coefficients && space.domain().has_solids();
      }

      template <Output output>
      InnerProducts write_rows(const Operands<Number> &operands)
      {
        return space.axes[0].is_radial() || masks_solids<output>() ||
                   (coefficients && coefficients->reaction)
                 ? write_rows<output, false>(operands)
                 : write_rows<output, true>(operands);
      }

      template <Output output, bool is_plain>
      InnerProducts write_rows(const Operands<Number> &operands);

      const Space &space;
      const Layout &layout;
      const std::optional<Coefficients<Number>> &coefficients;
      const bool is_per_cell;
      const StiffnessSweep<Number> &sweep;
      BrickTraces<Number> &traces;
      const IndexBox own;
      std::array<std::vector<CellFactors<Number>>, 3> cell_factors;
      std::array<std::vector<FaceFactors<Number>>, 3> face_factors;
      Buffer<Number> row_mass; ///< Zero in the margins and the padding.

      /// If x is a radius, its weights. The sweep in x takes them as a ν, and row_mass lacks them.
      Buffer<Number> row_weights, face_weights;

      std::array<Row, width> waiting = {};
      Index n_waiting = 0;
      Buffer<Number> yz_terms, leftover_terms, x_terms, y_state, z_state, x_traces, zero_row;
      Buffer<Number> u_lines, out_lines, nu_lines, face_nu_lines, face_alpha_lines;
      Buffer<Number> traces_below, domain_row;
      SpreadRows spread;
      std::vector<Index> state_layer; ///< [own cell in y]: the layer that z_state is for.
    };

    template <typename Number>
    PartPass<Number>::PartPass(const Space &space,
                               const std::optional<Coefficients<Number>> &coefficients,
                               const StiffnessSweep<Number> &sweep, BrickTraces<Number> &traces,
                               const IndexBox &its_cells)
      : space(space), layout(space.layout), coefficients(coefficients),
        is_per_cell(coefficients && coefficients->is_per_cell()), sweep(sweep), traces(traces),
        own(its_cells), row_mass(layout.row)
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
      yz_terms = Buffer<Number>(layout.cells_per_bundle * n[1] * n[2] * layout.row);
      y_state = Buffer<Number>(vectors_per_state * n[2] * layout.row);
      z_state =
        Buffer<Number>(space.dim == 3 ? vectors_per_state * own[1].size() * n[1] * layout.row : 0);
      traces_below = Buffer<Number>(2 * layout.cells_per_bundle * n[1] * layout.row);
      domain_row = Buffer<Number>(layout.row);
      for (Buffer<Number> *rows : {&spread.nu, &spread.face_nu, &spread.face_alpha})
        *rows = Buffer<Number>(is_per_cell ? (layout.cells_per_bundle + 1) * layout.row : 0);
      x_traces = Buffer<Number>(4 * width);
      zero_row = Buffer<Number>(std::max(layout.row, layout.faces(0).row));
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
    void PartPass<Number>::weigh_lines()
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
    CellRun<Number> PartPass<Number>::run_over(const int d, const Range cells,
                                               const Number *in) const
    {
      CellRun<Number> run;
      run.n_cells = cells.size();
      run.cells = cell_factors[d].data() + cells.begin;
      run.faces = face_factors[d].data() + cells.begin;
      run.in = in;
      run.in_stride = layout.stride(d);
      return run;
    }

    template <typename Number>
    void PartPass<Number>::set_coefficients(CellRun<Number> &run, const int d, const Index j,
                                            const Index k, const bool as_before)
    {
      if (!coefficients)
        return;
      const Index n = space.reference.n;
      const Index3 node = {0, j, k}, face = with(node, d, node[d] / n);
      const auto rows_of = [&](const CoefficientField<Number> &field, Index3 first,
                               const Index count, const Index step,
                               Buffer<Number> &room) -> const Number *
      {
        if (!field || !is_per_cell)
          return field ? field.stored_row(first[1], first[2]) : nullptr;
        for (Index r = 0; r < count && !as_before; ++r, first[d] += step)
          field.spread_row(first[1], first[2], &room[r * layout.row + layout.margin[0]]);
        return room.data();
      };
      run.nu = rows_of(coefficients->nu[d], node, run.n_cells, n, spread.nu);
      run.face_nu = rows_of(coefficients->face_nu[d], face, run.n_cells + 1, 1, spread.face_nu);
      run.face_alpha =
        rows_of(coefficients->face_alpha[d], face, run.n_cells + 1, 1, spread.face_alpha);
      run.nu_stride = coefficients->nu[d].stride(d);
      run.nu_step = is_per_cell ? layout.row : n * run.nu_stride;
      run.face_stride = is_per_cell ? layout.row : coefficients->face_nu[d].layout.stride(d);
    }

    template <typename Number>
    void PartPass<Number>::sweep_z(const Bundle &bundle, const Number *u)
    {
      const Index3 &n = layout.nodes_per_cell;
      const Index layer = n[2] * layout.plane, size = bundle.n_rows * layout.row;
      const Index start = layout.row_offset(bundle.j, bundle.k);
      const Number *below = nullptr;
      const auto states = state_layer.begin() + (bundle.y_cells.begin - own[1].begin);
      if (bundle.z_cell == 0)
        below = traces.beyond(2, 0) + 2 * bundle.j * layout.row;
      else if (std::count(states, states + bundle.y_cells.size(), bundle.z_cell) <
               bundle.y_cells.size())
      {
        sweep.trace(u + start - layer, layout.plane, size / width, 1, traces_below.data());
        below = traces_below.data();
      }
      std::fill_n(states, bundle.y_cells.size(), bundle.z_cell + 1);

      // The next bundle will read its own ν, and u in the layer above it.
      const Index next = bundle.y_cells.end < own[1].end
                           ? start + size
                           : layout.row_offset(own[1].begin * n[1], bundle.k) + layer;
      const bool has_next = next + 2 * layer - layout.plane + size <= layout.size;

      // The rows of a cell share what is spread out for them.
      const Index rows_per_run = is_per_cell ? 1 : bundle.n_rows;
      for (Index r = 0; r < bundle.n_rows; r += rows_per_run)
      {
        const Index j = bundle.j + r, shift = r * layout.row;
        CellRun<Number> run = run_over(2, {bundle.z_cell, bundle.z_cell + 1}, u + start + shift);
        set_coefficients(run, 2, j, bundle.k, r % n[1] > 0);
        run.out = yz_terms.data() + shift;
        run.out_stride = size;
        run.n_vectors = rows_per_run * layout.row / width;
        run.state = z_state.data() + vectors_per_state * (j - own[1].begin * n[1]) * layout.row;
        run.below = below == nullptr ? nullptr : below + 2 * shift;
        if (bundle.z_cell + 1 == layout.n_cells[2])
          run.above = traces.beyond(2, 1) + 2 * j * layout.row;
        if (has_next)
          run.upcoming = {u + next + layer + shift, !coefficients || is_per_cell
                                                      ? nullptr
                                                      : coefficients->nu[2].values->data() + next};
        sweep.apply(run);
      }
    }

    template <typename Number>
    void PartPass<Number>::sweep_y(const Bundle &bundle, const Index k, const bool continues,
                                   const Operands<Number> &operands)
    {
      const Index offset = layout.row_offset(bundle.j, k);
      CellRun<Number> run = run_over(1, bundle.y_cells, &operands.u[offset]);
      set_coefficients(run, 1, bundle.j, k, k > bundle.k);
      run.out = yz_terms.data() + (k - bundle.k) * bundle.n_rows * layout.row;
      run.out_stride = layout.row;
      run.add = space.dim == 3;
      run.n_vectors = layout.row / width;
      run.state = y_state.data() + vectors_per_state * (k - bundle.k) * layout.row;
      if (bundle.y_cells.begin == 0)
        run.below = traces.beyond(1, 0) + 2 * k * layout.row;
      else if (!continues)
      {
        sweep.trace(run.in - space.reference.n * layout.row, layout.row, run.n_vectors, 1,
                    traces_below.data());
        run.below = traces_below.data();
      }
      if (bundle.y_cells.end == layout.n_cells[1])
        run.above = traces.beyond(1, 1) + 2 * k * layout.row;
      run.upcoming = {&operands.out[offset],
                      operands.b == nullptr ? nullptr : &(*operands.b)[offset],
                      operands.scales == nullptr ? nullptr : &(*operands.scales)[offset]};
      sweep.apply(run);
    }

    template <typename Number>
    void PartPass<Number>::sweep_x(const Operands<Number> &operands)
    {
      const auto transpose = [&](const auto &row_at, const Index row_length, Buffer<Number> &lines)
      {
        const auto row = [&](const Index r) { return row_at(waiting[r].j, waiting[r].k); };
        rows_to_lines(row_group<const Number>(0, n_waiting, zero_row.data(), row), row_length,
                      lines.data());
      };
      const auto transpose_field = [&](const CoefficientField<Number> &field, Buffer<Number> &lines)
      {
        transpose([&](const Index j, const Index k) { return field.stored_row(j, k); },
                  field.layout.row, lines);
      };

      const Index start = layout.margin[0] * width;
      CellRun<Number> run = run_over(0, {0, layout.n_cells[0]}, u_lines.data() + start);
      transpose([&](const Index j, const Index k) { return &operands.u[layout.row_offset(j, k)]; },
                layout.row, u_lines);
      run.in_stride = run.out_stride = run.face_stride = width;
      run.out = out_lines.data() + start;
      if (coefficients)
      {
        transpose_field(coefficients->nu[0], nu_lines);
        transpose_field(coefficients->face_nu[0], face_nu_lines);
        if (coefficients->face_alpha[0])
        {
          transpose_field(coefficients->face_alpha[0], face_alpha_lines);
          run.face_alpha = face_alpha_lines.data();
        }
        weigh_lines();
      }
      if (coefficients || space.axes[0].is_radial())
      {
        run.nu = nu_lines.data() + (is_per_cell ? 0 : start);
        run.nu_stride = is_per_cell ? 0 : width;
        run.nu_step = is_per_cell ? width : space.reference.n * width;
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
    template <Output output, bool is_plain>
    InnerProducts PartPass<Number>::write_rows(const Operands<Number> &operands)
    {
      constexpr bool is_residual = output != Output::image;
      Number *out = operands.out.data();
      const Number *u = operands.u.data(), *b = is_residual ? operands.b->data() : nullptr;
      const Number *scales = output == Output::relaxed ? operands.scales->data() : nullptr;
      const auto reaction = static_cast<Number>(operands.reaction);
      const auto factor = static_cast<Number>(operands.factor);
      const Index row = layout.row;
      const Number *mass = row_mass.data();
      const Number *shape =
        coefficients && coefficients->reaction ? coefficients->reaction->data() : nullptr;
      const Number *weights = space.axes[0].is_radial() ? row_weights.data() : nullptr;
      Batch<Number> with_itself(Number(0)), with_input(Number(0));
      for (Index r = 0; r < n_waiting; ++r)
      {
        const auto [j, k, yz_row] = waiting[r];
        const Batch<Number> cross_section(
          static_cast<Number>(space.masses[1][j] * space.masses[2][k]));
        const Index offset = layout.row_offset(j, k);
        const Number *x_row = x_terms.data() + r * row;
        const Number *in_domain =
          !is_plain && masks_solids<output>()
            ? coefficients->nu[0].row(j, k, &domain_row[layout.margin[0]]) - layout.margin[0]
            : nullptr;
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
          if (!is_plain && in_domain != nullptr) // The face terms reach into solids, where ν is 0.
            result =
              xsimd::select(load(in_domain + i) > Number(0), result, Batch<Number>(Number(0)));
          const Batch<Number> input = is_residual ? load(b + offset + i) : value;
          if constexpr (is_residual)
            result = input - result;
          if constexpr (output == Output::relaxed)
            result = value + factor * load(scales + offset + i) * result;
          else
          {
            squares += result * result;
            products += result * input;
          }
          store(out + offset + i, result);
        }
        with_itself += squares;
        with_input += products;
      }
      return {is_residual ? sum_of_lanes(with_itself) : 0., sum_of_lanes(with_input)};
    }

    template <typename Number>
    InnerProducts PartPass<Number>::finish_rows(const Operands<Number> &operands)
    {
      sweep_x(operands);
      const InnerProducts sums = operands.b == nullptr ? write_rows<Output::image>(operands)
                                 : operands.scales == nullptr
                                   ? write_rows<Output::residual>(operands)
                                   : write_rows<Output::relaxed>(operands);
      n_waiting = 0;
      return sums;
    }

    template <typename Number>
    InnerProducts PartPass<Number>::finish_bundle(const Bundle &bundle, const bool continues,
                                                  const Operands<Number> &operands)
    {
      InnerProducts total;
      const Number *terms = yz_terms.data();
      for (Index k = bundle.k; k < bundle.k + layout.nodes_per_cell[2]; ++k)
      {
        sweep_y(bundle, k, continues, operands);
        for (Index j = bundle.j; j < bundle.j + bundle.n_rows; ++j, terms += layout.row)
        {
          waiting[n_waiting++] = {j, k, terms};
          if (n_waiting == width)
            total = total + finish_rows(operands);
        }
      }

      // Rows that do not fill the lanes wait for those of the next bundle.
      for (Index r = 0; r < n_waiting; ++r)
        if (Number *kept = leftover_terms.data() + r * layout.row; waiting[r].terms != kept)
        {
          std::copy_n(waiting[r].terms, layout.row, kept);
          waiting[r].terms = kept;
        }
      return total;
    }

    template <typename Number>
    void PartPass<Number>::clear(Field<Number> &out, const Index z_cell, const Range y_cells) const
    {
      const Index3 &n = layout.nodes_per_cell;
      for (Index k = z_cell * n[2];
           k < (z_cell + 1) * n[2] && y_cells.size() > 0 && out.usage().is_whole(); ++k)
        std::fill_n(&out[layout.row_offset(y_cells.begin * n[1], k)],
                    y_cells.size() * n[1] * layout.row, Number(0));
    }

    template <typename Number>
    InnerProducts PartPass<Number>::apply(const Operands<Number> &operands)
    {
      const Index3 &n = layout.nodes_per_cell;
      InnerProducts total;
      state_layer.assign(own[1].size(), -1);
      for (Index z_cell = own[2].begin; z_cell < own[2].end; ++z_cell)
      {
        Index done = own[1].begin;
        space.used_rows().for_each_bundle(
          layout, z_cell, own[1],
          [&](const Range y_cells)
          {
            const bool continues = y_cells.begin == done && done > own[1].begin;
            clear(operands.out, z_cell, {std::exchange(done, y_cells.end), y_cells.begin});
            const Bundle bundle{z_cell, y_cells, y_cells.begin * n[1], z_cell * n[2],
                                y_cells.size() * n[1]};
            if (space.dim == 3)
              sweep_z(bundle, operands.u.data());
            total = total + finish_bundle(bundle, continues, operands);
          });
        clear(operands.out, z_cell, {done, own[1].end});
      }
      return n_waiting > 0 ? total + finish_rows(operands) : total;
    }

    template <typename Number>
    class BlockedPass final : public OperatorPass<Number>
    {
    public:
      BlockedPass(const Space &space, const std::optional<Coefficients<Number>> &its_coefficients)
        : coefficients(its_coefficients),
          sweep(space.reference.derivative, space.reference.traces, space.reference.rule.weights),
          traces(space, sweep)
      {
        for (const IndexBox &cells : space.used_rows().shares_of_threads(space.layout))
          parts.emplace_back(space, coefficients, sweep, traces, cells);
        products.resize(parts.size());
      }

      InnerProducts apply(const Operands<Number> &operands) override
      {
        traces.update(operands.u);
        run_tasks(length(parts),
                  [&](const Index part) { products[part] = parts[part].apply(operands); });
        return std::accumulate(products.begin(), products.end(), InnerProducts());
      }

    private:
      const std::optional<Coefficients<Number>> coefficients;
      const StiffnessSweep<Number> sweep;
      BrickTraces<Number> traces;
      std::deque<PartPass<Number>> parts;
      std::vector<InnerProducts> products;
    };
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
