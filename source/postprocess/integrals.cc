#include "postprocess/integrals.h"

#include "discretization/gradient/vector_source.h"
#include "discretization/operator/boundary_nodes.h"
#include "discretization/pieces/piece_loads.h"
#include "postprocess/derived_fields.h"

#include <numeric>

namespace SchwarzMG::internal
{
  Integrals integrate(const NodalField &u)
  {
    const Layout &layout = u.layout;
    Coordinates weights;
    for (int d = 0; d < 3; ++d)
      weights[d] = u.grid.weights(d, u.partition.cells(d), u.reference.rule);
    const auto integral_over = [&](const Range rows)
    {
      long double sum = 0;
      layout.for_each_row(rows,
                          [&](const Index offset, const Index j, const Index k) // Solids hold 0.
                          {
                            sum += weights[1][j] * weights[2][k] *
                                   std::inner_product(weights[0].begin(), weights[0].end(),
                                                      &u.values[offset], 0.);
                          });
      return sum;
    };
    const auto volume_of = [&](const Range cells)
    {
      long double sum = 0;
      for_each_index(layout.n_cells, cells,
                     [&](const Index3 &cell) {
                       sum += u.is_open(cell) ? u.grid.volume(u.partition.on_whole_axes(cell)) : 0;
                     });
      return sum;
    };
    long double integral = sum_in_parallel(layout.n_rows(), layout.row, integral_over);
    long double volume = sum_in_parallel(product(layout.n_cells), 10, volume_of);
    for (Index piece = 0; piece < u.n_own_pieces(); ++piece)
    {
      const double size = u.pieces->volume(piece);
      integral += size * u.values[u.piece_offset(piece)];
      volume += size;
    }
    return {u.communicator.sum(static_cast<double>(integral)),
            u.communicator.sum(static_cast<double>(volume))};
  }

  double box_volume(const Grid &grid)
  {
    double volume = 1;
    for (int d = 0; d < grid.dim; ++d)
    {
      const std::vector<double> weights =
        grid.weights(d, {0, grid.n_cells()[d]}, quadrature_rule(Basis::gauss, 1));
      volume *= static_cast<double>(std::accumulate(weights.begin(), weights.end(), 0.L));
    }
    return volume;
  }

  Position mean_flux(const FineOperator &fine, const Field<double> &u, const Loads &loads)
  {
    const std::unique_ptr<NodalField> flux = make_nodal_field(fine.mesh);
    Position mean = {};
    fine.gradient().write_flux(vector_source_reader(fine.space(), loads), u, loads, flux->values,
                               [&](const int d, const Field<double> &, const double unit) {
                                 mean[d] =
                                   unit * integrate(*flux).of_u / box_volume(fine.mesh.grid);
                               });
    return mean;
  }

  std::vector<std::pair<std::string, double>>
  boundary_fluxes(const FineOperator &fine, const Field<double> &u, DataFluxes data)
  {
    const Space &space = fine.space();
    const ReferenceCell &reference = space.reference;
    const Boundary &boundary = fine.mesh.boundary;
    data.resize(boundary.parts.size());
    std::vector<long double> of_sheets(boundary.sheets().size());
    boundary.for_each_sheet_in_parallel(
      [&](const Index s)
      {
        const Sheet &sheet = boundary.sheets()[s];
        if (boundary.part_of(sheet).type == WallType::neumann)
          return;
        long double flux = 0;
        const Index stride = space.layout.stride(sheet.d);
        for_each_boundary_node(
          space, fine.matrix().coefficients, s,
          [&](const BoundaryNode &node)
          {
            // The face's terms in b - A u for v = 1.
            const double level = u[node.line + sheet.side * (reference.n - 1) * stride];
            double value = 0;
            double slope = 0;
            for (Index i = 0; i < reference.n; ++i)
            {
              value += reference.value(sheet.side, i) * (u[node.line + i * stride] - level);
              slope += reference.slope(sheet.side, i) * (u[node.line + i * stride] - level);
            }
            flux += node.area * (node.terms.matrix.nu * slope / (2 * node.half_width) -
                                 node.stiffness * (level + value));
          });
        of_sheets[s] = flux;
      });
    for (Index s = 0; s < length(of_sheets); ++s)
      data[boundary.sheets()[s].part] += of_sheets[s];
    if (space.pieces() != nullptr)
      add_piece_fluxes(fine.matrix().coefficients->pieces, fine.matrix().reaction(), u, data);

    std::vector<double> sums(data.begin(), data.end());
    space.communicator().sum(sums.data(), length(sums));

    std::vector<std::pair<std::string, double>> fluxes;
    for (Index p = 0; p < length(sums); ++p)
      if (boundary.parts[p].takes_data())
        fluxes.emplace_back(boundary.parts[p].name, sums[p] * fine.units().matrix());
    return fluxes;
  }
} // namespace SchwarzMG::internal
