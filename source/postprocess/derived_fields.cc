#include "postprocess/derived_fields.h"

#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal
{
  std::unique_ptr<NodalField> make_nodal_field(const BrickMesh &mesh)
  {
    auto field =
      std::make_unique<NodalField>(mesh.grid, mesh.partition, mesh.element, mesh.margins);
    if (mesh.boundary.has_solids())
      for_each_index(
        mesh.layout.n_cells, [&solids = field->solids.emplace(), &mesh](const Index3 &cell)
        { solids.push_back(static_cast<std::uint8_t>(mesh.boundary.solid_number(cell))); });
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
    return slopes;
  }

  NamedField gradient_field(const NodalField &u)
  {
    NamedField result{"gradient", {}};
    for (int d = 0; d < u.grid.dim; ++d)
      result.components.push_back(std::make_shared<const Field<double>>(derivative_of(u, d)));
    return result;
  }

  NamedField flux_field(const NamedField &diffusivity, const NamedField &gradient)
  {
    NamedField result{"flux", {}};
    for (Index d = 0; d < length(gradient.components); ++d)
    {
      Field<double> flux(gradient.components[d]->size());
      assign(
        flux, [](const double nu, const double slope) { return 0 - nu * slope; },
        *diffusivity.components[diffusivity.components.size() == 1 ? 0 : d],
        *gradient.components[d]);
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
      space.for_each_node(
        [&](const Index i, double)
        { values[i] = nu[d].scale * (!coefficients ? 1. : (*coefficients->nu[d])[i]); });
      result.components.push_back(std::make_shared<const Field<double>>(std::move(values)));
    }
    return result;
  }
} // namespace SchwarzMG::internal
