#include "schwarz/fitted/submatrix.h"

#include "kernels/dense/small_product.h"
#include "kernels/simd/simd.h"
#include "schwarz/fitted/line_terms.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    std::array<Index, 4> slots_of(const Coefficients<double> &coefficients)
    {
      const auto &nu = coefficients.nu;
      const bool isotropic = nu[0] == nu[1] && nu[0] == nu[2];
      const Index after = isotropic ? 1 : 3;
      return {0, isotropic ? 0 : 1, isotropic ? 0 : 2, coefficients.reaction ? after : -1};
    }

    /// A node of a subdomain, as a cell and a node in it.
    struct Place
    {
      Index3 cell, node;
      double mass;
    };

    template <typename Number>
    Place place_of(const Space &space, const Index3 &core, const BoxFit<Number> &fit,
                   const Index3 &node)
    {
      const Index n = space.reference.n;
      Place place{core, {}, 1};
      for (int d = 0; d < space.dim; ++d)
      {
        const Index i = node[d] - fit.lines[d]->below;
        const Index step = i < 0 ? -1 : i < n ? 0 : 1;
        place.cell[d] += step;
        place.node[d] = i - step * n;
        const Index cell = space.partition().cells(d).begin + place.cell[d];
        place.mass *= space.reference.rule.weights[place.node[d]] / 2 *
                      space.axes[d].width_near(cell) *
                      space.axes[d].positive_weight(cell * n + place.node[d]);
      }
      return place;
    }
  } // namespace

  GhostedCoefficients::GhostedCoefficients(const Space &space,
                                           const Coefficients<double> &coefficients,
                                           const double reaction)
    : nodes_per_cell(space.layout.nodes_per_cell), per_cell(product(nodes_per_cell)),
      lambda(reaction), slots(slots_of(coefficients)),
      nodal(space.partition(), space.dim,
            per_cell * (1 + *std::max_element(slots.begin(), slots.end()))),
      faces(space.partition(), space.dim, 2 * space.dim * per_cell / space.reference.n, {0, 0})
  {
    const Layout &layout = space.layout;
    const auto nu = convert_each(coefficients.nu, [&](const CoefficientField<double> &field)
                                 { return at_nodes(field, layout); });
    for_each_index_in_parallel(
      layout.n_cells, 4 * per_cell,
      [&](const Index3 &cell)
      {
        for (int d = 0; d < 3; ++d)
          if (d == 0 || slots[d] > 0)
            read_cell(layout, *nu[d], cell, nodal[cell] + slots[d] * per_cell);
        if (coefficients.reaction)
          read_cell(layout, *coefficients.reaction, cell, nodal[cell] + slots[3] * per_cell);

        FaceTerms *next = faces[cell];
        for (int face = 0; face < 2 * space.dim; ++face)
          for_each_index(with(nodes_per_cell, face / 2, 1),
                         [&, d = face / 2](Index3 node)
                         {
                           for (int e = 0; e < 3; ++e)
                             node[e] += cell[e] * nodes_per_cell[e];
                           *next++ = coefficients.terms(d, with(node, d, cell[d] + face % 2));
                         });
      });
    nodal.update_ghosts();
    faces.update_ghosts();
  }

  template <typename Number>
  Submatrix<Number>::Workspace::Workspace(const Index capacity, const Index longest)
    : swapped(capacity), swapped_result(capacity), result(capacity), traces(3 * capacity),
      identity_row(round_up(longest, lanes<Number>))
  {
    identity = Buffer<Number>(longest * identity_row);
    for (Index i = 0; i < longest; ++i)
      identity[i * identity_row + i] = 1;
  }

  template <typename Number>
  Submatrix<Number>::Submatrix(const Space &space, const GhostedCoefficients &coefficients,
                               const Index3 &cell, const BoxFit<Number> &fit)
    : dim(space.dim), shape(fit.shape()), reaction(shape.n_entries()), scales(shape.n_entries())
  {
    std::vector<double> diagonal(product(shape.size));
    for (int d = 0; d < dim; ++d)
      set_lines(space, coefficients, cell, fit, d, diagonal);

    for_each_index(shape.size,
                   [&](const Index3 &node)
                   {
                     const Place place = place_of(space, cell, fit, node);
                     const Index in_cell = flatten(place.node, space.layout.nodes_per_cell);
                     if (!space.domain().is_whole(place.cell))
                       return;
                     const double lambda = place.mass * coefficients.reaction(place.cell, in_cell);
                     double stiffness = fit.shift;
                     double mass = place.mass;
                     for (int d = 0; d < dim; ++d)
                     {
                       stiffness += fit.lines[d]->stiffness[node[d]];
                       mass *= fit.lines[d]->ratios[node[d]];
                     }
                     const Index i = node[2] * shape.plane() + node[1] * shape.row + node[0];
                     reaction[i] = static_cast<Number>(lambda);
                     scales[i] = static_cast<Number>(std::sqrt(
                       stiffness * mass / (diagonal[flatten(node, shape.size)] + lambda)));
                   });
  }

  template <typename Number>
  void Submatrix<Number>::set_lines(const Space &space, const GhostedCoefficients &coefficients,
                                    const Index3 &cell, const BoxFit<Number> &fit, const int d,
                                    std::vector<double> &diagonal)
  {
    const ReferenceCell &reference = space.reference;
    const Axis &axis = space.axes[d];
    const Index n = reference.n;
    const Index core = space.partition().cells(d).begin + cell[d];
    const auto width = [&](const Index step) { return axis.width_near(core + step); };
    const auto penalty_above = [&](const Index step)
    { return axis.penalty(width(step), width(step + 1)); };

    // Lines in x are treated on planes whose x and y are swapped, and those in z on whole planes.
    Lines &lines = directions[d];
    lines.size = shape.size[d];
    lines.below = fit.lines[d]->below;
    lines.above = lines.size - n - lines.below;
    lines.n_layers = d == 2 ? 1 : shape.size[2];
    lines.row = d == 0   ? round_up(shape.size[1], lanes<Number>)
                : d == 1 ? shape.row
                         : shape.plane();

    const Index n_traces = lines.n_traces();
    Matrix traces(lines.size, n_traces);
    for (Index node = 0; node < lines.size; ++node)
    {
      const Index step = node < lines.below ? -1 : node < lines.below + n ? 0 : 1;
      const Index i = node - lines.below - step * n;
      for (Index q = 0; q < n && step == 0; ++q)
        traces(node, q) = reference.derivative(q, i) * 2 / width(0);
      for (int face = 0; face < 2; ++face)
        if (const Index side = face - step;
            (side == 0 || side == 1) && !(axis.meets_itself() && face == 1))
        {
          const FaceTrace trace = axis.meets_itself()
                                    ? axis.trace(0, i)
                                    : face_trace(reference, width(step), static_cast<int>(side), i);
          traces(node, n + 2 * face) = trace.jump;
          traces(node, n + 2 * face + 1) = trace.slope;
        }
    }
    lines.to_traces = Buffer<Number>::copy_of(traces.entries());
    lines.from_traces = Buffer<Number>::copy_of(traces.transposed().entries());

    lines.weights = Buffer<Number>(lines.n_layers * lines.n_weights() * lines.row);
    const Index nu_stride = dense_strides(space.layout.nodes_per_cell)[d];
    const Index node_stride = dense_strides(shape.size)[d];
    std::array<Matrix, 2> blocks = {Matrix(lines.below, lines.below),
                                    Matrix(lines.above, lines.above)};
    std::array<double, max_degree + 1> nu;
    for_each_index(
      with(shape.size, d, 1),
      [&](const Index3 &line)
      {
        const Place place = place_of(space, cell, fit, with(line, d, lines.below));
        const double area =
          place.mass / (axis.plain_mass(core * n) * axis.positive_weight(core * n));
        const auto read_nu = [&](const Index step)
        {
          const double *first = coefficients.nu(with(place.cell, d, cell[d] + step), d) +
                                flatten(place.node, space.layout.nodes_per_cell);
          for (Index q = 0; q < n; ++q)
            nu[q] = first[q * nu_stride];
        };
        Number *target =
          &lines.weights[d == 2 ? line[1] * shape.row + line[0]
                                : line[2] * lines.n_weights() * lines.row + line[1 - d]];
        const auto put = [&](const double weight)
        {
          *target = static_cast<Number>(area * weight);
          target += lines.row;
        };
        const auto add_to_diagonal = [&](const Index node, const double entry)
        { diagonal[flatten(line, shape.size) + node * node_stride] += area * entry; };

        read_nu(0);
        for (Index q = 0; q < n; ++q)
        {
          const double weight = nu[q] * axis.mass(core * n + q);
          put(weight);
          for (Index node = lines.below; node < lines.below + n; ++node)
            add_to_diagonal(node, weight * traces(node, q) * traces(node, q));
        }
        for (int face = 0; face < 2; ++face)
        {
          const FaceForm form(coefficients.terms(place.cell, d, face, place.node)
                                .times(axis.face_weight(core + face)),
                              penalty_above(face - 1));
          put(form.stiffness);
          put(form.nu);
          for (Index node = 0; node < lines.size; ++node)
          {
            const FaceTrace trace{traces(node, n + 2 * face), traces(node, n + 2 * face + 1)};
            add_to_diagonal(node, form(trace, trace));
          }
        }
        for (int side = 0; side < 2; ++side)
          if (Matrix &block = blocks[side]; block.n_rows() > 0)
          {
            const Index step = 2 * side - 1;
            const CellStart start = side == 0 ? lines.below - n : 0;
            block.set_zero();
            read_nu(step);
            add_cell_term(axis, core + step, width(step), nu.data(), start, block);
            add_face_term(
              axis, {width(step - 1 + side), width(step + side)},
              coefficients.terms(with(place.cell, d, cell[d] + step), d, side, place.node)
                .times(axis.face_weight(core + step + side)),
              start + side * n, block);
            for (const double entry : block.entries())
              put(entry);
            for (Index i = 0; i < block.n_rows(); ++i)
              add_to_diagonal(side * (lines.below + n) + i, block(i, i));
          }
      });
  }

  template <typename Number>
  void Submatrix<Number>::apply_lines(const Lines &lines, const Number *in, Number *out,
                                      Workspace &work) const
  {
    // One layer of whole planes is a stack of single vectors to the product.
    const Index n_traces = lines.n_traces();
    const Index row = lines.row;
    const bool one_layer = lines.n_layers == 1;
    const Index count = one_layer ? row / lanes<Number> : lines.n_layers;
    const Index columns = one_layer ? lanes<Number> : row;
    const Index box_step = one_layer ? lanes<Number> : lines.size * row;
    const Index trace_step = one_layer ? lanes<Number> : n_traces * row;
    multiply_transposed<Number>({lines.to_traces.data(), n_traces, 0}, {in, row, box_step},
                                {work.traces.data(), row, trace_step},
                                {count, lines.size, n_traces, columns});

    const Index n_slopes = (n_traces - 4) * row;
    for (Index layer = 0; layer < lines.n_layers; ++layer)
    {
      Number *traces = work.traces.data() + layer * n_traces * row;
      const Number *weights = lines.weights.data() + layer * lines.n_weights() * row;
      for (Index i = 0; i < n_slopes; i += lanes<Number>)
        store(traces + i, load(traces + i) * load(weights + i));
      for (const Index face : {n_slopes, n_slopes + 2 * row})
        for (Index i = face; i < face + row; i += lanes<Number>)
        {
          const Batch<Number> jump = load(traces + i);
          const Batch<Number> nu = load(weights + i + row);
          store(traces + i, load(weights + i) * jump - nu * load(traces + i + row));
          store(traces + i + row, -nu * jump);
        }
    }
    multiply_transposed<Number>({lines.from_traces.data(), lines.size, 0},
                                {work.traces.data(), row, trace_step}, {out, row, box_step},
                                {count, n_traces, lines.size, columns});

    for (Index layer = 0; layer < lines.n_layers; ++layer)
    {
      const Number *weights = lines.weights.data() + (layer * lines.n_weights() + n_traces) * row;
      for (const Range nodes : {Range{0, lines.below}, Range{lines.size - lines.above, lines.size}})
        for (Index a = nodes.begin; a < nodes.end; ++a)
          for (Index b = nodes.begin; b < nodes.end; ++b, weights += row)
            for (Index i = 0; i < row; i += lanes<Number>)
              add_to(out + (layer * lines.size + a) * row + i,
                     load(weights + i) * load(in + (layer * lines.size + b) * row + i));
    }
  }

  template <typename Number>
  void Submatrix<Number>::vmult(const Number *in, Number *out, Workspace &work) const
  {
    const auto [nx, ny, nz] = shape.size;
    const Index swapped_row = directions[0].row;
    const Stack<const Number> identity{work.identity.data(), work.identity_row, 0};
    multiply_transposed<Number>({in, shape.row, shape.plane()}, identity,
                                {work.swapped.data(), swapped_row, nx * swapped_row},
                                {nz, ny, nx, ny});
    apply_lines(directions[0], work.swapped.data(), work.swapped_result.data(), work);
    multiply_transposed<Number>({work.swapped_result.data(), swapped_row, nx * swapped_row},
                                identity, {out, shape.row, shape.plane()}, {nz, nx, ny, nx});

    for (int d = 1; d < dim; ++d)
    {
      apply_lines(directions[d], in, work.result.data(), work);
      for (Index i = 0; i < shape.n_entries(); i += lanes<Number>)
        add_to(out + i, d == 1 ? load(&work.result[i]) + load(&reaction[i]) * load(in + i)
                               : load(&work.result[i]));
    }
  }

  template class Submatrix<float>;
  template class Submatrix<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
