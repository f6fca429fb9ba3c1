#include "discretization/gradient/lifting_pass.h"

#include "kernels/simd/transpose.h"
#include "kernels/sweeps/line_kernels.h"

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;
    using Doubles = Batch<double>;

    /// Longer lines have so much arithmetic that a loop costs nothing.
    constexpr int longest_unrolled = 9;

    /// One line per lane, through one cell. The cell before it lies at negative offsets.
    struct Lines
    {
      Index cell, line; ///< Of the first lane.
      const double *in, *nu;
      double *out;
      Index stride;
    };

    template <typename Kernel>
    void along_rows(const LiftingTerms &terms, const Field<double> &in, Field<double> *out,
                    const Range &groups, const Kernel &kernel)
    {
      const LineTiles &tiles = terms.tiles;
      const Layout &layout = tiles.space.layout;
      const Index n_rows = product(tiles.section), size = lanes<double> * layout.row;
      Field<double> scratch(3 * size + layout.row);
      double *lines = scratch.data(), *spare = lines + 3 * size;
      for (Index first = groups.begin * lanes<double>; first < groups.end * lanes<double>;
           first += lanes<double>)
      {
        const auto rows_of = [&](auto *field)
        {
          return row_group<std::remove_pointer_t<decltype(field)>>(
            first, n_rows, spare,
            [&](const Index line) { return field + tiles.starts[line] - layout.margin[0]; });
        };
        rows_to_lines<double>(rows_of(in.data()), layout.row, lines);
        if (terms.nu != nullptr)
          rows_to_lines<double>(rows_of(terms.nu->data()), layout.row, lines + size);
        if (out != nullptr)
          rows_to_lines<double>(rows_of(std::as_const(*out).data()), layout.row, lines + 2 * size);
        for (Index cell = 0; cell < tiles.n_cells; ++cell)
        {
          double *own =
            lines + (layout.margin[0] + cell * layout.nodes_per_cell[0]) * lanes<double>;
          kernel(Lines{cell, first, own, terms.nu != nullptr ? own + size : nullptr,
                       out != nullptr ? own + 2 * size : nullptr, lanes<double>});
        }
        if (out != nullptr)
          lines_to_rows<double>(lines + 2 * size, rows_of(out->data()), layout.row);
      }
    }

    template <typename Kernel>
    void across_rows(const LiftingTerms &terms, const Field<double> &in, Field<double> *out,
                     const Range &sections, const Range &vectors, const Kernel &kernel)
    {
      const LineTiles &tiles = terms.tiles;
      const Layout &layout = tiles.space.layout;
      const int d = tiles.d;
      for_each_index(
        with(with({1, 1, 1}, 3 - d, sections.size()), d, tiles.n_cells),
        [&](Index3 i)
        {
          i[3 - d] += sections.begin;
          const Index3 node = with(i, d, i[d] * layout.nodes_per_cell[d]);
          const Index first = layout.row_offset(node[1], node[2]), line = i[3 - d] * layout.row;
          for (Index x = vectors.begin * lanes<double>; x < vectors.end * lanes<double>;
               x += lanes<double>)
            kernel(Lines{i[d], line + x, in.data() + first + x,
                         terms.nu != nullptr ? terms.nu->data() + first + x : nullptr,
                         out != nullptr ? out->data() + first + x : nullptr, layout.stride(d)});
        });
    }

    /// What both kernels need. An `n_fixed` beyond longest_unrolled stands for any length.
    template <int n_fixed>
    struct CellKernel
    {
      static constexpr int most = n_fixed > longest_unrolled ? max_degree + 1 : n_fixed;

      CellKernel(const LiftingTerms &terms, FaceValues &faces)
        : terms(terms), space(terms.tiles.space), n_lines(terms.tiles.n_lines), faces(faces.data()),
          step(length(terms.tiles.end_nodes) == 2 ? n() - 1 : 1)
      {
        for (Index q = 0; q < n(); ++q)
        {
          ends[0][q] = space.reference.value(0, q);
          ends[1][q] = space.reference.value(1, q);
          for (Index i = 0; i < n(); ++i)
            derivative[q][i] = space.reference.derivative(q, i);
        }
      }

      Index n() const { return n_fixed > longest_unrolled ? space.reference.n : n_fixed; }

      static Doubles at(const std::vector<double> &values, const Index i)
      {
        return Doubles::load_unaligned(&values[i]);
      }

      /// Adds a cell's two sides to the faces, and returns the value on its lower face.
      Doubles meet(const Lines &lines, const Doubles &lower, const Doubles &upper) const
      {
        double *face = faces + lines.cell * n_lines + lines.line;
        const Doubles sum = lines.cell > 0 ? Doubles::load_unaligned(face) + lower : lower;
        sum.store_unaligned(face);
        upper.store_unaligned(face + n_lines);
        return sum;
      }

      const LiftingTerms &terms;
      const Space &space;
      const Index n_lines;
      double *const faces;
      const Index step; ///< From one of the end nodes to the next.
      double ends[2][most], derivative[most][most];
    };

    template <int n_fixed>
    struct LoadKernel : CellKernel<n_fixed>
    {
      using Base = CellKernel<n_fixed>;
      using Base::at, Base::Base, Base::ends, Base::n, Base::step, Base::terms;

      /// {F} on the lower face.
      SCHWARZMG_INLINE Doubles mean(const Lines &lines) const
      {
        const Index face = lines.cell * this->n_lines + lines.line;
        const Doubles zero(0.), lower_share = at(terms.shares, face),
                                upper_share = at(terms.shares, face + this->n_lines);
        Doubles lower = zero, upper = zero;
        for (Index q = 0; q < n(); q += step)
        {
          Doubles slope = load(lines.in + q * lines.stride);
          if (lines.nu != nullptr)
          {
            const Doubles nu = load(lines.nu + q * lines.stride);
            slope = xsimd::select(nu > zero, slope / nu, zero);
          }
          lower += ends[0][q] * lower_share * slope;
          upper += ends[1][q] * upper_share * slope;
          for (const auto &[pattern, factors] : terms.corrections)
          {
            lower += pattern[q] * at(factors[0], face) * slope;
            upper += pattern[q] * at(factors[1], face) * slope;
          }
        }
        return this->meet(lines, lower, upper);
      }

      SCHWARZMG_INLINE void operator()(const Lines &lines) const
      {
        const Doubles area = at(terms.tiles.areas, lines.line), on_face = area * mean(lines);
        const double *weights = &terms.tiles.weights[lines.cell * n()];
        Doubles flux[Base::most];
        for (Index q = 0; q < n(); ++q)
          flux[q] = weights[q] * area * load(lines.in + q * lines.stride);
        for (Index i = 0; i < n(); ++i)
        {
          Doubles sum = load(lines.out + i * lines.stride);
          for (Index q = 0; q < n(); ++q)
            sum = xsimd::fma(Doubles(this->derivative[q][i]), flux[q], sum);
          store(lines.out + i * lines.stride, lines.cell > 0 ? sum + ends[0][i] * on_face : sum);
        }
        for (Index q = n() - 1; q >= 0 && lines.cell > 0; q -= step)
          if (double *before = lines.out + (q - n()) * lines.stride; ends[1][q] != 0)
            store(before, load(before) - ends[1][q] * on_face);
      }
    };

    template <int n_fixed>
    struct FluxKernel : CellKernel<n_fixed>
    {
      using Base = CellKernel<n_fixed>;
      using Base::at, Base::Base, Base::ends, Base::n, Base::step, Base::terms;

      /// Lifts the jump on the lower face into the cell above it, or for side 1 the one below.
      SCHWARZMG_INLINE void lift(const Lines &lines, const int side, const Doubles &jump) const
      {
        const Index cell = lines.cell - side, face = lines.cell * this->n_lines + lines.line;
        const Doubles share = at(terms.shares, face);
        for (Index q = 0; q < n(); q += step)
        {
          if (ends[side][q] == 0)
            continue;
          Doubles factor = ends[side][q] * share;
          for (const auto &[pattern, factors] : terms.corrections)
            factor += pattern[q] * at(factors[side], face - side * this->n_lines);
          double *node = lines.out + (q - side * n()) * lines.stride;
          store(node, load(node) + terms.tiles.inverse_masses[cell * n() + q] * factor * jump);
        }
      }

      SCHWARZMG_INLINE void operator()(const Lines &lines) const
      {
        Doubles u[Base::most], lower(0.), upper(0.);
        for (Index q = 0; q < n(); ++q)
        {
          u[q] = load(lines.in + q * lines.stride);
          lower -= ends[0][q] * u[q];
          upper += ends[1][q] * u[q];
        }
        const Doubles jump = this->meet(lines, lower, upper);
        if (lines.out == nullptr)
          return;

        // Less the first value, so that a constant has no slope at all.
        for (Index q = 1; q < n(); ++q)
          u[q] -= u[0];
        const Doubles scale(terms.tiles.scales[lines.cell]);
        for (Index q = 0; q < n(); ++q)
        {
          Doubles slope(0.);
          for (Index i = 1; i < n(); ++i)
            slope = xsimd::fma(Doubles(this->derivative[q][i]), u[i], slope);
          const Index node = q * lines.stride;
          store(lines.out + node,
                load(lines.out + node) -
                  (lines.nu != nullptr ? scale * load(lines.nu + node) : scale) * slope);
        }
        if (lines.cell == 0)
          return;
        lift(lines, 0, jump);
        lift(lines, 1, jump);
      }
    };

    template <typename Kernel>
    void run_pass(const LiftingTerms &terms, const Field<double> &in, Field<double> *out,
                  FaceValues &faces)
    {
      const Kernel kernel(terms, faces);
      const LineTiles &tiles = terms.tiles;
      if (tiles.n_lines == 0)
        return;
      const Layout &layout = tiles.space.layout;
      const Index n_vectors = ceil_div(layout.margin[0] + layout.n_nodes[0], lanes<double>),
                  cost = 4 * lanes<double> * layout.n_nodes[tiles.d]; // Of a vector of lines.
      if (tiles.d == 0)
        in_parallel(ceil_div(product(tiles.section), lanes<double>), cost,
                    [&](const Range groups) { along_rows(terms, in, out, groups, kernel); });
      else if (tiles.space.dim == 2)
        in_parallel(n_vectors, cost,
                    [&](const Range vectors) {
                      across_rows(terms, in, out, {0, 1}, vectors, kernel);
                    });
      else
        in_parallel(tiles.section[3 - tiles.d], n_vectors * cost,
                    [&](const Range sections) {
                      across_rows(terms, in, out, sections, {0, n_vectors}, kernel);
                    });
    }
  } // namespace

  template <Index bits>
  LiftingPasses lifting_passes(const Index n)
  {
    return dispatch_length<2, longest_unrolled + 1>(
      n,
      [](const auto size) {
        return LiftingPasses{run_pass<LoadKernel<size()>>, run_pass<FluxKernel<size()>>};
      });
  }

  template LiftingPasses lifting_passes<SCHWARZMG_SIMD_BITS>(Index);
} // namespace SchwarzMG::internal
