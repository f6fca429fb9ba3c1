#include "discretization/pieces/face_traces.h"

#include "kernels/dense/rules.h"

namespace SchwarzMG::internal
{
  namespace
  {
    double padded_product(const double *a, const double *b, const Index count)
    {
      Quad sums[2] = {}, x, y;
      for (Index i = 0; i < count; i += 2 * quad_size)
        for (Index half = 0; half < 2; ++half)
        {
          load_quad(x, a + i + half * quad_size);
          load_quad(y, b + i + half * quad_size);
          sums[half] += x * y;
        }
      return sum_of(sums[0] + sums[1]);
    }

    /**
     * The face modes times the roots of the `shares`, whose sum is 1, as [face mode][point].
     *
     * Each is a linear one times one of the degree below, less its parts along all before it
     * (Arnoldi's method). That keeps its digits on any face, where powers or a box would not.
     */
    Block face_modes(const std::vector<Position> &points, const std::vector<double> &shares,
                     const int d, const int dim, const int degree)
    {
      // A mode of which less is left is round-off, on a face that is a thin arc. It becomes 0.
      constexpr double least_rest = 1e-8;

      // Below this, round-off has spoilt the first pass.
      constexpr double one_pass = 1e-2;

      const Index count = length(points), size = n_piece_modes(dim - 1, degree);
      Block modes(size, count), linear(3, count);
      const std::array<int, 2> axes = {d == 0 ? 1 : 0, d == 2 ? 1 : 2};
      vectorized(
        [&, stride = modes.stride()]
        {
          double *roots = modes[0], *inverse_roots = linear[2];
          for (Index p = 0; p < count; ++p)
          {
            roots[p] = std::sqrt(shares[p]);
            inverse_roots[p] = roots[p] > 0 ? 1 / roots[p] : 0;
          }
          std::array<double, FaceTraces::longest> parts;
          for (Index mode = 1; mode < size; ++mode)
          {
            const auto [i, j, k] = mode_degrees(dim - 1)[mode];
            const Index axis = i > 0 ? 0 : 1;
            double *own = modes[mode], *factors = linear[axis];
            for (Index p = 0; p < count && i + j == 1; ++p)
              factors[p] = points[p][axes[axis]] - points[0][axes[axis]];
            const double *parent = modes[n_piece_modes(dim - 1, i + j - 2) + j - axis];
            for (Index p = 0; p < stride; ++p)
              own[p] = factors[p] * parent[p];

            const double first = padded_product(own, own, stride);
            double square = first;
            for (double before = HUGE_VAL;
                 square < one_pass * one_pass * before && square > least_rest * least_rest * first;)
            {
              for (Index other = 0; other < mode; ++other)
                parts[other] = -padded_product(own, modes[other], stride);
              for (Index other = 0; other < mode; ++other)
                add_padded(own, parts[other], modes[other], stride);
              before = std::exchange(square, padded_product(own, own, stride));
            }
            const double scale =
              square > least_rest * least_rest * first ? 1 / std::sqrt(square) : 0;
            for (Index p = 0; p < stride; ++p)
              own[p] *= scale;
            for (Index p = 0; p < stride && i + j == 1; ++p)
              factors[p] = own[p] * inverse_roots[p];
          }
        });
      return modes;
    }

    /// The transpose, with row p times `factor(p)`.
    template <typename Factor>
    Block weighted_columns(const Block &modes, const Factor &factor)
    {
      Block result(modes.n_columns(), modes.n_rows());
      const Index stride = modes.stride();
      for (Index p = 0; p < result.n_rows(); ++p)
      {
        const double scale = factor(p), *column = modes[0] + p;
        double *row = result[p];
        for (Index mode = 0, size = modes.n_rows(); mode < size; ++mode)
          row[mode] = scale * column[mode * stride];
      }
      return result;
    }

    Index cost_of_trace(const PieceMesh &mesh)
    {
      return 10 * mesh.n_modes() * mesh.n_modes();
    }
  } // namespace

  FaceTraces::FaceTraces(const PieceMesh &mesh, const PieceMedium &medium)
    : dim(mesh.dim), faces(mesh.inner_faces.size())
  {
    // They lie in memory about as a sweep visits them: by the parity of the cell, and by piece.
    std::vector<std::tuple<Index, Index, Index, int>> sides;
    for (Index f = 0; f < length(faces); ++f)
      for (int side = 0; side < 2 && mesh.inner_faces[f].d; ++side)
      {
        const Index piece = mesh.inner_faces[f].pieces[side];
        const Index3 cell = mesh.on_whole_axes(mesh.pieces[piece].cell);
        sides.emplace_back((cell[0] + cell[1] + cell[2]) % 2, piece, f, side);
      }
    std::sort(sides.begin(), sides.end());
    std::vector<FluxRows> kinds;
    for (const auto &[parity, piece, f, side] : sides)
    {
      faces[f].matrices[side] = length(kinds);
      kinds.push_back(medium.is_uniform(mesh.inner_faces[f]) ? FluxRows::below : FluxRows::all);
    }
    levels[mesh.degree].of_faces = {dim, mesh.degree, std::move(kinds)};
    run_tasks(length(faces), cost_of_trace(mesh),
              [&](const Index f)
              {
                if (mesh.inner_faces[f].d)
                  add_face(mesh, medium, f);
              });
    add_couplings(mesh);
  }

  void FaceTraces::add_level(const int degree)
  {
    if (const auto above = levels.lower_bound(degree); above->first > degree)
      levels[degree] = {above->second.of_faces.truncated(degree),
                        above->second.of_couplings.truncated(degree)};
  }

  void FaceTraces::add_face(const PieceMesh &mesh, const PieceMedium &medium, const Index f)
  {
    const InnerFace &face = mesh.inner_faces[f];
    const int d = face.d.value();
    const bool is_uniform = medium.is_uniform(face);
    Face &own = faces[f];
    TraceMatrices &of_faces = levels.at(mesh.degree).of_faces;
    std::array<SurfaceRule, 2> rules = {face.rule.full()};
    std::vector<Position> &points = rules[0].points;
    const Index count = length(points);
    std::vector<double> shares(count);
    std::array<FaceTable, 2> tables;
    if (!is_uniform)
    {
      rules[1] = face.seen_from(1);
      medium.tabulate(face, rules, 0, count, tables);
    }
    for (int side = 0; side < 2; ++side)
      own.conductances[side] = medium.mean_conductance(face.pieces[side], d);
    for (Index p = 0; p < count; ++p)
      shares[p] =
        is_uniform ? rules[0].areas[p][d] * mesh.weight(mesh.pieces[face.pieces[0]].cell, points[p])
                   : tables[0].weights[p] * tables[0].conductances[p] / own.conductances[0];
    own.area = std::accumulate(shares.begin(), shares.end(), 0.);
    for (double &share : shares)
      share *= 1 / own.area;

    const Block modes = face_modes(points, shares, d, dim, mesh.degree),
                weights = weighted_columns(modes, [&](const Index p) { return modes[0][p]; });
    for (int side = 0; side < 2; ++side)
    {
      const Index piece = face.pieces[side], number = own.matrices[side];
      for (Position &x : points)
        x[d] = 1 - 2 * side;
      const Block sums = mesh.pieces[piece].basis.project(points, weights, d);
      if (is_uniform)
      {
        of_faces.set(number, sums, sums, weights.stride(),
                     medium.mean_conductivity(piece)[d] / own.conductances[side]);
        continue;
      }
      Block fluxes(mesh.n_modes(), modes.n_rows());
      add_transposed_product(
        fluxes, tables[side].fluxes,
        weighted_columns(modes, [&](const Index p)
                         { return modes[0][p] / tables[side].conductances[p]; }));
      of_faces.set(number, sums, fluxes, 0, 1);
    }
  }

  Block FaceTraces::on_whole_face(const std::vector<double> &coordinates, const Index degree) const
  {
    const Index n = length(coordinates);
    const auto along = [&](const Index order, const Index i)
    {
      return std::sqrt(2. * order + 1) *
             std::legendre(static_cast<unsigned int>(order), coordinates[i]);
    };
    Block table(dim == 3 ? n * n : n, n_piece_modes(dim - 1, degree));
    for (Index p = 0; p < table.n_rows(); ++p)
      for (Index mode = 0; mode < table.n_columns(); ++mode)
        table[p][mode] = along(mode_degrees(dim - 1)[mode][0], p % n) *
                         along(mode_degrees(dim - 1)[mode][1], p / n);
    return table;
  }

  void FaceTraces::add_couplings(const PieceMesh &mesh)
  {
    const Index n = mesh.degree + 1;
    const Rule &gauss = gauss_rule(n);
    Block weights = on_whole_face(gauss.points, mesh.degree);
    std::array<std::vector<Position>, 6> points; // In the cell of the piece.
    for (Index p = 0; p < weights.n_rows(); ++p)
    {
      const double share = gauss.weights[p % n] / 2 * (dim == 3 ? gauss.weights[p / n] / 2 : 1);
      std::for_each(weights[p], weights[p + 1], [share](double &value) { value *= share; });
      for (int face = 0; face < 2 * dim; ++face)
      {
        Position &x = points[face].emplace_back();
        x[face < 4 ? 2 : 1] = dim == 3 ? gauss.points[p / n] : 0;
        x[face < 2 ? 1 : 0] = gauss.points[p % n];
        x[face / 2] = 1 - face % 2 * 2;
      }
    }

    TraceMatrices &of_couplings = levels.at(mesh.degree).of_couplings = {
      dim, mesh.degree, std::vector(mesh.couplings.size(), FluxRows::none)};
    for_each_in_parallel(length(mesh.couplings), cost_of_trace(mesh),
                         [&](const Index c)
                         {
                           const Coupling &coupling = mesh.couplings[c];
                           const Block sums = mesh.pieces[coupling.piece].basis.project(
                             points[coupling.face], weights, std::nullopt);
                           of_couplings.set(c, sums, sums, 0, 0);
                         });
  }

} // namespace SchwarzMG::internal
