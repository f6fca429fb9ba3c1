#include "postprocess/derived_fields.h"

#include "discretization/pieces/piece_values.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  std::unique_ptr<NodalField> make_nodal_field(const BrickMesh &mesh)
  {
    auto field = std::make_unique<NodalField>(mesh.grid, mesh.partition, mesh.element, mesh.margins,
                                              mesh.boundary.shared_pieces());
    if (mesh.boundary.has_solids())
      for_each_index(mesh.layout.n_cells,
                     [&solids = field->solids.emplace(), &mesh](const Index3 &cell) {
                       solids.push_back(static_cast<BodyNumber>(mesh.boundary.solid_number(cell)));
                     });
    return field;
  }

  FreeConstants free_constants(const FineOperator &fine)
  {
    const Regions &regions = fine.mesh.boundary.regions();
    FreeConstants constants{regions.size()};
    for_each_index(fine.space().layout.n_cells,
                   [&](const Index3 &cell)
                   {
                     const Index region = regions.of(cell);
                     constants.of_cell.push_back(
                       region >= 0 && fine.floating().is_singular(region) ? region : -1);
                   });
    for (Index piece = 0; fine.space().pieces() != nullptr && piece < fine.space().pieces()->n_own;
         ++piece)
      constants.of_piece.push_back(
        fine.floating().is_singular(regions.of_piece(piece)) ? regions.of_piece(piece) : -1);
    return constants;
  }

  Field<double> derivative_of(const NodalField &u, const int d)
  {
    const Layout &layout = u.layout;
    const Index n = u.reference.n;
    Field<double> slopes(layout.size);
    for_each_index(with(layout.n_nodes, d, layout.n_cells[d]),
                   [&, stride = layout.stride(d)](const Index3 &line)
                   {
                     const Index first = layout.offset(with(line, d, line[d] * n));
                     const double scale = 2 / u.grid.width(d, u.partition.cells(d).begin + line[d]);
                     for (Index i = 0; i < n; ++i)
                       for (Index j = 0; j < n; ++j)
                         slopes[first + i * stride] +=
                           scale * u.reference.derivative(i, j) *
                           (u.values[first + j * stride] - u.values[first]);
                   });
    for (Index piece = 0; piece < u.n_own_pieces(); ++piece)
    {
      const PieceBasis &basis = u.pieces->pieces[piece].basis;
      std::vector<double> values;
      for (const Position &gradient : u.gradients_on_piece(piece, basis.nodes()))
        values.push_back(gradient[d]);
      std::copy_n(basis.to_modes(values.data()).begin(), basis.size(),
                  &slopes[u.piece_offset(piece)]);
    }
    return slopes;
  }

  NamedField gradient_field(const NodalField &u)
  {
    NamedField result{"gradient", {}};
    for (int d = 0; d < u.grid.dim; ++d)
      result.components.push_back(std::make_shared<const Field<double>>(derivative_of(u, d)));
    return result;
  }

  NamedField flux_field(const NodalField &u, const NamedField &diffusivity,
                        const NamedField &gradient, const ComponentReader &source)
  {
    NamedField result{"flux", {}};
    for (Index d = 0; d < length(gradient.components); ++d)
    {
      const Field<double> &nu = *diffusivity.components[diffusivity.components.size() == 1 ? 0 : d],
                          &slopes = *gradient.components[d];
      const auto multiply = [](const double factor, const double slope)
      { return 0 - factor * slope; };
      Field<double> flux(slopes.size());
      assign(flux, multiply, nu, slopes);
      if (const Index first = u.layout.piece_values.begin; u.pieces != nullptr)
      {
        std::vector<double> values =
          export_pieces(*u.pieces, VectorKind::function, nu.data() + first, 1);
        std::transform(
          values.begin(), values.end(),
          export_pieces(*u.pieces, VectorKind::function, slopes.data() + first, 1).begin(),
          values.begin(), multiply);
        import_pieces(*u.pieces, VectorKind::function, values.data(), 1, flux.data() + first);
      }
      if (source)
      {
        Field<double> given(flux.size());
        source(static_cast<int>(d), 1, given);
        add_scaled(flux, 1, given);
      }
      result.components.push_back(std::make_shared<const Field<double>>(std::move(flux)));
    }
    return result;
  }

  NamedField diffusivity_field(const FineOperator &fine)
  {
    const Space &space = fine.space();
    const auto &nu = fine.diffusivity;
    const bool isotropic =
      std::all_of(nu.begin(), nu.end(),
                  [&](const SampledField &other)
                  { return other.scale == nu[0].scale && other.values == nu[0].values; });
    const std::optional<Coefficients<double>> &coefficients = fine.matrix().coefficients;
    NamedField result{"diffusivity", {}, true};
    for (int d = 0; d < (isotropic ? 1 : space.dim); ++d)
    {
      Field<double> values(space.layout.size);
      const SharedField<double> shape =
        coefficients ? at_nodes(coefficients->nu[d], space.layout) : nullptr;
      space.for_each_node([&](const Index i, double)
                          { values[i] = nu[d].scale * (shape ? (*shape)[i] : 1.); });
      if (const Index first = space.layout.piece_values.begin; space.pieces() != nullptr)
        import_pieces(*space.pieces(), VectorKind::function, shape->data() + first, nu[d].scale,
                      values.data() + first);
      result.components.push_back(std::make_shared<const Field<double>>(std::move(values)));
    }
    return result;
  }
} // namespace SchwarzMG::internal
