#include "open/wall_faces.h"

#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/piece_matrix.h"
#include "kernels/simd/width.h"

#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    Matrix gauss_values(const ReferenceCell &reference)
    {
      return lagrange(reference.rule.points, gauss_rule(reference.n).points);
    }

    /// The exact mass matrix over the diagonal one.
    Matrix mass_ratio(const ReferenceCell &reference)
    {
      const Matrix values = gauss_values(reference);
      Matrix result(reference.n, reference.n);
      for (Index q = 0; q < reference.n; ++q)
        for (Index i = 0; i < reference.n; ++i)
          for (Index j = 0; j < reference.n; ++j)
            result(i, j) += values(q, i) * gauss_rule(reference.n).weights[q] * values(q, j) /
                            reference.rule.weights[j];
      return result;
    }

    /// The products of the Lagrange polynomials on `nodes` along a wall, as [point][polynomial].
    Matrix face_polynomials(const std::vector<double> &nodes, const std::vector<Position> &points,
                            const int wall, const int dim)
    {
      const Index n = length(nodes);
      Matrix result(length(points), dim == 3 ? n * n : n);
      for (Index p = 0; p < length(points); ++p)
      {
        const Matrix along =
          lagrange(nodes, {points[p][wall_order(wall / 2)[0]], points[p][wall_order(wall / 2)[1]]});
        for (Index j = 0; j < result.n_columns(); ++j)
          result(p, j) = along(0, j % n) * (dim == 3 ? along(1, j / n) : 1);
      }
      return result;
    }

    double row_times(const Matrix &matrix, const Index row, const double *x)
    {
      return std::inner_product(x, x + matrix.n_columns(),
                                &matrix.entries()[row * matrix.n_columns()], 0.);
    }
  } // namespace

  FaceMatrix::FaceMatrix(const int dim, const Matrix &matrix)
    : transposed(matrix.n_rows(), matrix.n_rows()),
      half(dim == 3 ? matrix.n_rows() : 1, matrix.n_rows()), whole(half),
      result(half.n_rows() * half.n_columns())
  {
    for (Index i = 0; i < matrix.n_rows(); ++i)
      for (Index j = 0; j < matrix.n_rows(); ++j)
        transposed[j][i] = matrix(i, j);
  }

  const std::vector<double> &FaceMatrix::operator()(const std::vector<double> &values)
  {
    const Index n = half.n_columns(), n_rows = half.n_rows();
    half.reinit(n_rows, n);
    add_product({values.data(), n, 1, transposed[0], transposed.stride(), half[0], half.stride(),
                 n_rows, n, n, Skip::nothing});
    if (n_rows > 1)
    {
      whole.reinit(n, n);
      add_transposed_product(whole, transposed, half);
    }
    const Block &last = n_rows > 1 ? whole : half;
    for (Index j = 0; j < n_rows; ++j)
      std::copy_n(last[j], n, &result[j * n]);
    return result;
  }

  WallFaces::WallFaces(const LaplaceOperator<double> &matrix, const WallPotential &potential)
    : space(matrix.space), potential(potential),
      to_nodes(space.dim,
               lagrange(gauss_rule(space.reference.n).points, space.reference.rule.points)),
      to_gauss(space.dim, gauss_values(space.reference)),
      to_nodal_loads(space.dim, gauss_values(space.reference).transposed()),
      to_exact_loads(space.dim, mass_ratio(space.reference)),
      on_gauss(product(space.layout.nodes_per_cell) / space.reference.n)
  {
    const Rule &gauss = gauss_rule(space.reference.n);
    gauss_masses[2] = {1.};
    for (int d = 0; d < space.dim; ++d)
    {
      const EndlessAxis &axis = potential.axes[d];
      gauss_masses[d].clear();
      for (Index cell = 0; cell + 1 < length(axis.edges); ++cell)
        for (Index q = 0; q < space.reference.n; ++q)
        {
          const double half = (axis.edges[cell + 1] - axis.edges[cell]) / 2;
          gauss_masses[d].push_back(half * gauss.weights[q] *
                                    axis.weight(axis.edges[cell] + half * (1 + gauss.points[q])));
        }
    }

    const Boundary &boundary = space.boundary();
    for (Index s = 0; s < length(boundary.sheets()); ++s)
      if (const Sheet &sheet = boundary.sheets()[s]; boundary.part_of(sheet).role == WallRole::open)
        for_each_boundary_node(
          space, matrix.coefficients, s,
          [&](const BoundaryNode &node)
          {
            if (node.number % length(on_gauss) == 0)
              faces.push_back(
                {sheet.part,
                 space.partition().on_whole_axes(sheet.cells[node.number / length(on_gauss)]),
                 {},
                 {}});
            faces.back().points.push_back({node.area * node.terms.value_load,
                                           node.area * node.terms.slope_load / node.half_width,
                                           node.line});
          });
    for (Index f = 0; f < length(boundary.piece_parts()); ++f)
      if (boundary.parts[boundary.piece_parts()[f]].role == WallRole::open)
        add_piece_face(*matrix.coefficients->pieces->forms, f);
  }

  void WallFaces::add_piece_face(const PieceForms &forms, const Index outer_face)
  {
    const OuterFace &given = space.pieces().outer_faces[outer_face];
    const int wall = space.boundary().piece_parts()[outer_face];
    const SurfaceRule rule = given.rule.full();
    const Matrix empty(rule.size(), space.n_modes());
    PieceTable table{
      given.piece, empty, empty,
      face_polynomials(gauss_rule(space.reference.n).points, rule.points, wall, space.dim),
      face_polynomials(space.reference.rule.points, rule.points, wall, space.dim)};
    std::vector<Point> points;
    forms.for_each_point(
      outer_face,
      [&](const Index p, const OuterPoint &point, const double *values, const double *fluxes)
      {
        points.push_back({point.weight * point.value_load, point.weight * point.flux_load, 0});
        std::copy_n(values, space.n_modes(), &table.values(p, 0));
        std::copy_n(fluxes, space.n_modes(), &table.slopes(p, 0));
      });
    faces.push_back({wall, space.pieces().on_whole_axes(space.pieces().pieces[given.piece].cell),
                     std::move(points), std::move(table)});
  }

  template <typename Visitor>
  void WallFaces::for_each_entry(const Face &face, const Visitor &visit) const
  {
    const auto [a, b, d] = wall_order(face.wall / 2);
    const Index3 &n = space.layout.nodes_per_cell;
    const Index first = potential.entries(face.wall).begin, row = length(gauss_masses[a]);
    for (Index j = face.cell[b] * n[b], number = 0; j < (face.cell[b] + 1) * n[b]; ++j)
      for (Index i = face.cell[a] * n[a]; i < (face.cell[a] + 1) * n[a]; ++i)
        visit(number++, first + j * row + i, std::array{i, j});
  }

  const std::vector<double> &WallFaces::values_on(const Face &face, const WallValues &g) const
  {
    for_each_entry(face, [&](const Index number, const Index entry, auto)
                   { on_gauss[number] = g[entry]; });
    if (!face.piece)
      return to_nodes(on_gauss);
    on_points.resize(face.points.size());
    for (Index p = 0; p < length(on_points); ++p)
      on_points[p] = row_times(face.piece->of_gauss, p, on_gauss.data());
    return on_points;
  }

  std::array<double, 2> WallFaces::read(const Face &face, const Index point,
                                        const Field<double> &u) const
  {
    if (face.piece)
    {
      const double *modes = &u[space.piece_offset(face.piece->piece)];
      return {row_times(face.piece->values, point, modes),
              row_times(face.piece->slopes, point, modes)};
    }
    std::array<double, 2> result = {};
    const Index stride = space.layout.stride(face.wall / 2);
    for (Index i = 0; i < space.reference.n; ++i)
    {
      const double value = u[face.points[point].line + i * stride];
      result[0] += space.reference.value(face.wall % 2, i) * value;
      result[1] += space.reference.slope(face.wall % 2, i) * value;
    }
    return result;
  }

  void WallFaces::add_loads(const WallValues &g, Field<double> &b) const
  {
    const Index n = space.reference.n;
    for (const Face &face : faces)
    {
      const std::vector<double> &values = values_on(face, g);
      if (const std::optional<PieceTable> &table = face.piece)
        for (Index p = 0; p < length(values); ++p)
          for (Index i = 0; i < table->values.n_columns(); ++i)
            b[space.piece_offset(table->piece) + i] +=
              values[p] * (face.points[p].stiffness * table->values(p, i) -
                           face.points[p].slope_load * table->slopes(p, i));
      else
        vectorized(
          [&]
          {
            // The innermost loop runs along x.
            const Index stride = space.layout.stride(face.wall / 2);
            const double *of_value =
                           space.reference.traces.entries().data() + (1 + face.wall % 2) * n,
                         *of_slope =
                           space.reference.traces.entries().data() + 3 * (face.wall % 2) * n;
            const Point *points = face.points.data();
            for (Index p = 0; p < length(values) && stride == 1; ++p)
            {
              double *line = &b[points[p].line];
              const double value = values[p] * points[p].stiffness,
                           slope = values[p] * points[p].slope_load;
#pragma omp simd
              for (Index i = 0; i < n; ++i)
                line[i] += value * of_value[i] - slope * of_slope[i];
            }
            std::array<double, max_degree + 1> value, slope;
            for (Index p = 0; p < length(values) && stride > 1; p += n)
            {
              for (Index q = 0; q < n; ++q)
              {
                value[q] = values[p + q] * points[p + q].stiffness;
                slope[q] = values[p + q] * points[p + q].slope_load;
              }
              for (Index i = 0; i < n; ++i)
              {
                double *row = &b[points[p].line + i * stride];
#pragma omp simd
                for (Index q = 0; q < n; ++q)
                  row[q] += value[q] * of_value[i] - slope[q] * of_slope[i];
              }
            }
          });
    }
  }

  DataFluxes WallFaces::data_fluxes(const WallValues &g) const
  {
    DataFluxes fluxes(space.boundary().parts.size());
    for (const Face &face : faces)
    {
      const std::vector<double> &values = values_on(face, g);
      fluxes[face.wall] += std::inner_product(
        values.begin(), values.end(), face.points.begin(), 0., std::plus<>(),
        [](const double value, const Point &point) { return value * point.stiffness; });
    }
    return fluxes;
  }

  WallValues WallFaces::trace(const Field<double> &u) const
  {
    WallValues result(potential.n_entries());
    const std::vector<double> &gauss = gauss_rule(space.reference.n).points;
    for (const Face &face : faces)
      if (face.piece)
      {
        std::vector<Position> points;
        for_each_entry(
          face,
          [&, order = wall_order(face.wall / 2)](Index, Index, const std::array<Index, 2> &index)
          {
            Position &xi = points.emplace_back();
            for (int i = 0; i < space.dim - 1; ++i)
              xi[order[i]] = gauss[index[i] % length(gauss)];
            xi[order[2]] = face.wall % 2 * 2 - 1;
          });
        const std::vector<double> values = space.pieces().pieces[face.piece->piece].basis.evaluate(
          &u[space.piece_offset(face.piece->piece)], points);
        for_each_entry(face, [&](const Index number, const Index entry, auto)
                       { result[entry] = values[number]; });
      }
      else
      {
        for (Index p = 0; p < length(on_gauss); ++p)
          on_gauss[p] = read(face, p, u)[0];
        for_each_entry(
          face, [&, &values = to_gauss(on_gauss)](const Index number, const Index entry, auto)
          { result[entry] = values[number]; });
      }
    return result;
  }

  auto WallFaces::layers(const Field<double> &u, const WallValues &g, const double flux_unit)
    -> Layers
  {
    Layers result{{}, 0};
    for (int wall = 0; wall < 2 * space.dim; ++wall)
      if (const int d = wall / 2; potential.entries(wall).size() > 0 &&
                                  !space.partition().is_idle() &&
                                  !space.partition().neighbor(d, wall % 2))
      {
        IndexBox box = own_sources(space);
        box[d] = CellLine::layers(wall % 2, space.axes[d].n_nodes());
        own_layers[wall].reinit(box);
        result.sources.push_back(own_layers[wall].view());
      }

    std::vector<double> loads(on_gauss.size());
    for (const Face &face : faces)
    {
      const int side = face.wall % 2;
      const std::array<int, 3> order = wall_order(face.wall / 2);
      const auto add_layer = [&](const Index layer, const std::vector<double> &values)
      {
        const BoxView view = own_layers[face.wall].view();
        Index3 corner = {};
        corner[order[2]] = view.box[order[2]].begin + layer;
        for (int i = 0; i < space.dim - 1; ++i)
          corner[order[i]] = CellLine::first_node;
        double *first =
          own_layers[face.wall].at({view.box[0].begin, view.box[1].begin, view.box[2].begin});
        for_each_entry(
          face,
          [&, start = view.offset(corner)](const Index number, Index,
                                           const std::array<Index, 2> &index)
          {
            first[start + index[0] * view.strides[order[0]] + index[1] * view.strides[order[1]]] =
              values[number];
          });
      };

      const std::vector<double> &values = values_on(face, g);
      std::fill(loads.begin(), loads.end(), 0.);
      for (Index p = 0; p < length(values); ++p)
      {
        const auto [value, slope] = read(face, p, u);
        const double outflow = flux_unit * (face.points[p].stiffness * (value - values[p]) -
                                            face.points[p].slope_load * slope);
        result.net_source += outflow;
        if (!face.piece)
          loads[p] = outflow;
        for (Index j = 0; face.piece && j < length(loads); ++j)
          loads[j] += outflow * face.piece->of_nodes(p, j);
      }
      add_layer(1 - side, face.piece ? loads : to_exact_loads(loads));

      const EndlessAxis &across = potential.axes[order[2]];
      for_each_entry(face,
                     [&, weight = across.weight(across.end(side))](
                       const Index number, const Index entry, const std::array<Index, 2> &index)
                     {
                       loads[number] = g[entry] * weight * gauss_masses[order[0]][index[0]] *
                                       gauss_masses[order[1]][index[1]];
                     });
      add_layer(side, to_nodal_loads(loads));
    }
    return result;
  }

  IndexBox own_sources(const Space &space)
  {
    IndexBox box = {{{}, {}, {0, 1}}};
    for (int d = 0; d < space.dim; ++d)
      box[d] = {CellLine::first_node + space.first_node(d),
                CellLine::first_node + space.first_node(d) + space.layout.n_nodes[d]};
    return box;
  }
} // namespace SchwarzMG::internal
