#include "solvers/points/element_media.h"

#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  ElementMedia::ElementMedia(const FineOperator &fine)
    : of_cells(fine.mesh.partition, fine.mesh.grid.dim),
      of_pieces(fine.mesh.domain.pieces().pieces.size())
  {
    const BrickMesh &mesh = fine.mesh;
    const PieceMesh &pieces = mesh.domain.pieces();
    const auto describe = [&](const Index region, const auto &range_of)
    {
      ElementMedium medium{0, 1, static_cast<double>(region)};
      for (int d = 0; d < mesh.grid.dim; ++d)
      {
        const SampledField &nu = fine.diffusivity[d];
        const Interval range = nu.values ? range_of(nu.values) : Interval{1, 1};
        medium.nu += nu.scale * (range.lower + range.upper) / 2;
        medium.spread = std::max(medium.spread, range.upper / range.lower);
      }
      return medium;
    };
    const auto extremes = [](const double *values, const Index count)
    {
      const auto [least, largest] = std::minmax_element(values, values + count);
      return Interval{*least, *largest};
    };

    std::vector<double> values(product(mesh.layout.nodes_per_cell));
    for_each_index(mesh.layout.n_cells,
                   [&](const Index3 &cell)
                   {
                     if (mesh.domain.is_whole(cell))
                       *of_cells[cell] = describe(
                         mesh.domain.regions().of(cell), [&](const CoefficientField<double> &nu)
                         { return extremes(values.data(), nu.read_cell(cell, values.data())); });
                   });
    of_cells.update_ghosts();
    for (Index p = 0; p < pieces.n_own; ++p)
      of_pieces[p] =
        describe(mesh.domain.regions().of_piece(p), [&](const CoefficientField<double> &nu)
                 { return extremes(nu.on_pieces() + p * pieces.n_modes(), pieces.n_modes()); });
    pieces.halo.import(of_pieces.data(), 1);
  }

  NodalCoefficient::NodalCoefficient(const BrickMesh &mesh, const SampledField &field)
    : mesh(&mesh), scale(field.scale),
      values(field.values ? at_nodes(field.values, mesh.layout) : nullptr)
  {
  }

  std::vector<PointValue> NodalCoefficient::at(const Placement &placement,
                                               const Index n_points) const
  {
    std::vector<PointValue> found(n_points, {values ? 0 : scale});
    if (!values)
      return found;
    Field<double> function = mesh->make_field();
    assign_scaled(function, scale, *values);
    mesh->from_nodes(function);
    constexpr Index width = sizeof(PointValue) / sizeof(double);
    for (const auto &part : mesh->parts)
      part->evaluate(function, placement, {&found[0].value, n_points, 1, width},
                     {found[0].gradient.data(), n_points, 3, width});
    mesh->communicator().sum(&found[0].value, n_points * width);
    return found;
  }

  std::vector<NodalCoefficient> nodal_diffusivities(const FineOperator &fine)
  {
    std::vector<NodalCoefficient> list;
    for (int d = 0; d < fine.mesh.grid.dim; ++d)
      if (const SampledField &nu = fine.diffusivity[d];
          d > 0 && nu.scale == fine.diffusivity[0].scale && nu.values == fine.diffusivity[0].values)
        list.push_back(list[0]);
      else
        list.emplace_back(fine.mesh, nu);
    return list;
  }
} // namespace SchwarzMG::internal
