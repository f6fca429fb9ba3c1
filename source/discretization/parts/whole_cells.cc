#include "discretization/brick_mesh.h"
#include "discretization/space/cell_interpolation.h"

#include <mutex>
#include <numeric>

namespace SchwarzMG::internal
{
  namespace
  {
    /// P + 2 Gauss points, or P + 1 equidistant ones without weights.
    Rule rule_for(const ElementValues::Points points, const unsigned int degree)
    {
      if (points == ElementValues::Points::quadrature)
        return gauss_rule(degree + 2);
      Rule rule;
      for (unsigned int i = 0; i <= degree; ++i)
        rule.points.push_back(2. * i / degree - 1);
      return rule;
    }

    void add_boxes(const Coordinates &points, const int dim, PlotMesh &plot)
    {
      const Index3 shape = shape_of(points);
      const Index first = length(plot.points) / 3, row = shape[0];
      for_each_index(shape,
                     [&](const Index3 &i) {
                       plot.points.insert(plot.points.end(),
                                          {points[0][i[0]], points[1][i[1]], points[2][i[2]]});
                     });
      for_each_index({shape[0] - 1, shape[1] - 1, std::max<Index>(shape[2] - 1, 1)},
                     [&](const Index3 &i)
                     {
                       for (Index layer = 0; layer < dim - 1; ++layer)
                         for (const Index corner : {Index(0), Index(1), row + 1, row})
                           plot.box_corners.push_back(static_cast<std::int32_t>(
                             first + flatten(with(i, 2, i[2] + layer), shape) + corner));
                     });
    }

    IndexBox box_of(const BrickMesh &mesh, const Index3 &cell)
    {
      const Index3 whole = mesh.partition.on_whole_axes(cell);
      return {{{whole[0], whole[0] + 1}, {whole[1], whole[1] + 1}, {whole[2], whole[2] + 1}}};
    }

    std::vector<double> weights_in(const Grid &grid, const IndexBox &box, const Rule &rule)
    {
      Coordinates factors;
      for (int d = 0; d < 3; ++d)
        factors[d] = grid.weights(d, box[d], rule);
      std::vector<double> weights;
      for (const Position &factor : positions_of(factors))
        weights.push_back(factor[0] * factor[1] * factor[2]);
      return weights;
    }

    class CellValues final : public ElementValues
    {
    public:
      CellValues(const BrickMesh &mesh, const std::vector<Index3> &cells, const Points points)
        : mesh(mesh), cells(cells), rule(rule_for(points, mesh.element.degree)),
          interpolate(mesh.grid.dim, lagrange(mesh.nodes, rule.points))
      {
      }

      void reinit(const Index element) override
      {
        id = {cells[element]};
        region = mesh.domain.regions().of(id.cell);
        box = box_of(mesh, id.cell);
        if (rule.weights.empty())
          add_boxes(points_in(mesh.grid, box, rule.points), mesh.grid.dim, *plot);
        else
          weights = weights_in(mesh.grid, box, rule);
      }

      std::vector<double> values(const Field<double> &field) override
      {
        return interpolate(nodal_values(field));
      }

      std::vector<double> sample(const Sampler &function) override
      {
        const CellPoints points(mesh.grid, box, rule.points, Inset::data);
        std::vector<double> samples;
        function(points.coordinates(), samples);
        points.correct(function, samples.data(), dense_strides(shape_of(points.coordinates())));
        return samples;
      }

      std::vector<double> nodal_values(const Field<double> &field) override
      {
        std::vector<double> result(product(mesh.layout.nodes_per_cell));
        read_cell(mesh.layout, field, id.cell, result.data());
        return result;
      }

      std::vector<Position> positions() const override
      {
        return positions_of(points_in(mesh.grid, box, rule.points));
      }

    private:
      const BrickMesh &mesh;
      const std::vector<Index3> &cells;
      const Rule rule;
      CellInterpolation interpolate;
      IndexBox box = {};
    };

    /// The cells that are neither solid nor cut. All their work is done by sum factorization.
    class WholeCells final : public FieldPart
    {
    public:
      explicit WholeCells(const BrickMesh &mesh)
        : mesh(mesh), layout(mesh.layout), reference(mesh.element),
          basis(mesh.grid.dim, mesh.nodes),
          kernels(dispatch_width([&](auto bits) { return point_kernels<bits>(reference.n); }))
      {
        for (int d = 0; d < 3; ++d)
          masses[d] = mesh.grid.weights(d, mesh.partition.cells(d), reference.rule);
      }

      void sample(const Sampler &function, const Inset inset, const Checks checks,
                  Field<double> &field) const override
      {
        const Index3 &n = layout.nodes_per_cell;
        const CellPoints points(mesh.grid, mesh.partition.own_cells(), mesh.nodes, inset);
        function.for_each_row(
          points.coordinates(), n[0],
          [&](const double *row, const Index j, const Index k) {
            std::copy_n(row, layout.n_nodes[0], field.data() + layout.offset({0, j, k}));
          },
          [&](const Index3 &node)
          {
            return checks == Checks::none ||
                   !mesh.domain.is_whole({node[0] / n[0], node[1] / n[1], node[2] / n[2]});
          });
        if (checks == Checks::in_domain)
          mesh.domain.clear_solids(layout, field);
        points.correct(function, field.data() + layout.offset({}), {1, layout.row, layout.plane});
      }

      void from_nodes(Field<double> & /*field*/) const override {}
      void to_nodes(Field<double> & /*field*/) const override {}

      void multiply_by_mass(const double factor, Field<double> &field) const override
      {
        layout.for_each_row_in_parallel(
          [&](const Index offset, const Index j, const Index k)
          {
            std::transform(
              masses[0].begin(), masses[0].end(), &field[offset], &field[offset],
              [scale = factor * masses[1][j] * masses[2][k]](const double mass, const double value)
              { return scale * mass * value; });
          });
      }

      double integrate(const Field<double> &u) const override
      {
        const auto integral_over = [&](const Range rows)
        {
          long double sum = 0;
          layout.for_each_row(
            rows,
            [&](const Index offset, const Index j, const Index k) // Solids hold 0.
            {
              sum += masses[1][j] * masses[2][k] *
                     std::inner_product(masses[0].begin(), masses[0].end(), &u[offset], 0.);
            });
          return sum;
        };
        return static_cast<double>(sum_in_parallel(layout.n_rows(), layout.row, integral_over));
      }

      double volume() const override
      {
        const auto volume_of = [&](const Range own)
        {
          long double sum = 0;
          for_each_index(layout.n_cells, own,
                         [&](const Index3 &cell) {
                           sum += mesh.domain.is_whole(cell)
                                    ? mesh.grid.volume(mesh.partition.on_whole_axes(cell))
                                    : 0;
                         });
          return sum;
        };
        return static_cast<double>(sum_in_parallel(product(layout.n_cells), 10, volume_of));
      }

      void for_each_run(const RunVisitor &visit) const override
      {
        mesh.domain.for_each_whole_run(
          layout, [&](const Index offset, const Index3 &, const Index count, const Index region)
          { visit(offset, count, region); });
      }

      void differentiate(const Field<double> &u, const int d, Field<double> &slopes) const override
      {
        const Index n = reference.n;
        for_each_index(with(layout.n_nodes, d, layout.n_cells[d]),
                       [&, stride = layout.stride(d)](const Index3 &line)
                       {
                         const Index first = layout.offset(with(line, d, line[d] * n));
                         const double scale =
                           2 / mesh.grid.width(d, mesh.partition.cells(d).begin + line[d]);
                         for (Index i = 0; i < n; ++i)
                           for (Index j = 0; j < n; ++j)
                             slopes[first + i * stride] += scale * reference.derivative(i, j) *
                                                           (u[first + j * stride] - u[first]);
                       });
      }

      void evaluate(const Field<double> &u, const Placement &placement,
                    const PointTable<double> &values,
                    const PointTable<double> &gradients) const override
      {
        const int n_slopes = gradients.n_columns > 0 ? mesh.grid.dim : 0;
        for_each_batch(
          placement, u,
          [&](const Index3 &cell, PointBatch &batch, const Placement::Site *sites,
              const double *nodal)
          {
            for (Index i = 0; i < batch.count; ++i)
              __builtin_prefetch(
                n_slopes > 0 ? &gradients(sites[i].point, 1) : &values(sites[i].point, 0), 1);
            (n_slopes > 0 ? kernels.set_values_and_slopes : kernels.set_values)(basis, nodal,
                                                                                batch);
            for (Index i = 0; i < batch.count && values.n_columns > 0; ++i)
              values(sites[i].point, 0) = batch.values[i];
            for (int d = 0; d < n_slopes; ++d)
            {
              const double scale = 2 / mesh.grid.width(d, mesh.partition.on_whole_axes(cell)[d]);
              for (Index i = 0; i < batch.count; ++i)
                gradients(sites[i].point, d) = scale * batch.slopes[d][i];
            }
          });
      }

      void deposit(const Points &sources, const Placement &placement, const double unit,
                   Field<double> &b) const override
      {
        for_each_batch(
          placement, b,
          [&](const Index3 &cell, PointBatch &batch, const Placement::Site *sites, double *nodal)
          {
            for (Index i = 0; i < batch.count; ++i)
              batch.values[i] = sites[i].share * sources(sites[i].point, sources.n_columns - 1);
            for (Index i = 0; i < batch.count; ++i)
              batch.values[i] /= unit;
            kernels.add_to_cell(basis, batch, nodal);
            write_cell(layout, b, cell, nodal);
          });
      }

      Index n_elements() const override { return length(cells()); }
      ElementId element(const Index number) const override { return {cells()[number]}; }

      std::vector<Index> entries(const ElementId &element) const override
      {
        std::vector<Index> list;
        for_each_index(layout.nodes_per_cell, [&, shift = layout.cell_offset(element.cell) -
                                                          layout.offset({})](const Index3 &node)
                       { list.push_back(shift + layout.offset(node)); });
        return list;
      }

      PointRule node_rule(const ElementId &element) const override
      {
        const IndexBox box = box_of(mesh, element.cell);
        return {positions_of(points_in(mesh.grid, box, mesh.nodes)),
                weights_in(mesh.grid, box, reference.rule)};
      }

      std::unique_ptr<ElementValues>
      element_values(const ElementValues::Points points) const override
      {
        return std::make_unique<CellValues>(mesh, cells(), points);
      }

    private:
      /// No solve needs this list, so it is made on first use.
      const std::vector<Index3> &cells() const
      {
        const auto add = [&](const Index3 &cell)
        {
          if (mesh.domain.is_whole(cell))
            list.push_back(cell);
        };
        std::call_once(is_listed, [&] { for_each_index(layout.n_cells, add); });
        return list;
      }

      /// As Placement::for_each_batch(), but it also passes a copy of the cell's nodal values.
      template <typename Visitor>
      void for_each_batch(const Placement &placement, const Field<double> &field,
                          const Visitor &visit) const
      {
        const Index per_cell = product(layout.nodes_per_cell);
        const PerThread<std::vector<double>> copies;
        placement.for_each_batch(
          per_cell / 16,
          [&](const Index3 &cell, PointBatch &batch, const Placement::Site *sites)
          {
            double *nodal = copies.own(per_cell).data();
            read_cell(layout, field, cell, nodal);
            visit(cell, batch, sites, nodal);
          });
      }

      const BrickMesh &mesh;
      const Layout &layout;
      const ReferenceCell reference;
      const PointBasis basis;
      const PointKernels kernels;
      Coordinates masses;
      mutable std::vector<Index3> list;
      mutable std::once_flag is_listed;
    };
  } // namespace

  std::unique_ptr<const FieldPart> make_whole_cells(const BrickMesh &mesh)
  {
    return std::make_unique<const WholeCells>(mesh);
  }
} // namespace SchwarzMG::internal
