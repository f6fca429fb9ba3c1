#include "postprocess/derived_fields.h"

#include "kernels/simd/vector_operations.h"
#include "solvers/points/singular_part.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// The values of ν at the nodes of all parts, in the user's units.
    Field<double> nodal_diffusivity(const FineOperator &fine, const int d)
    {
      const Space &space = fine.space();
      const double scale = fine.diffusivity[d].scale;
      Field<double> values = fine.mesh.make_field();
      if (const std::optional<Coefficients<double>> &coefficients = fine.matrix().coefficients)
        assign_scaled(values, scale, *at_nodes(coefficients->nu[d], space.layout));
      else
        space.for_each_node([&](const Index i, double) { values[i] = scale; });
      return values;
    }

    Field<double> polynomial_slopes(const BrickMesh &mesh, const Field<double> &values, const int d)
    {
      Field<double> slopes = mesh.make_field();
      for (const auto &part : mesh.parts)
        part->differentiate(values, d, slopes);
      return slopes;
    }
  } // namespace

  std::vector<Index> free_constants(const FineOperator &fine)
  {
    std::vector<Index> numbers(fine.mesh.domain.regions().size());
    for (Index region = 0; region < length(numbers); ++region)
      numbers[region] = fine.floating().is_singular(region) ? region : -1;
    return numbers;
  }

  Field<double> derivative_of(const NodalField &u, const int d)
  {
    if (!u.singular)
      return polynomial_slopes(*u.mesh, u.values, d);
    Field<double> slopes = polynomial_slopes(*u.mesh, u.smooth_part(), d);
    add_scaled(slopes, 1, u.singular->derivative(d));
    return slopes;
  }

  NamedField gradient_field(const NodalField &u)
  {
    NamedField result{"gradient", {}};
    const Field<double> smooth = u.singular ? u.smooth_part() : Field<double>();
    for (int d = 0; d < u.mesh->grid.dim; ++d)
    {
      Field<double> slopes = polynomial_slopes(*u.mesh, u.singular ? smooth : u.values, d);
      if (u.singular)
        add_scaled(slopes, 1,
                   *result.singular_slopes.emplace_back(
                     std::make_shared<const Field<double>>(u.singular->derivative(d))));
      result.components.push_back(std::make_shared<const Field<double>>(std::move(slopes)));
    }
    return result;
  }

  NamedField flux_field(const FineOperator &fine, const NamedField &gradient,
                        const ComponentReader &source)
  {
    NamedField result{"flux", {}, false, gradient.singular_slopes};
    for (int d = 0; d < length(gradient.components); ++d)
    {
      Field<double> flux = Field<double>::copy_of(*gradient.components[d]),
                    work = nodal_diffusivity(fine, d);
      for (const auto &part : fine.mesh.parts)
        part->to_nodes(flux);
      assign(
        flux, [](const double nu, const double slope) { return 0 - nu * slope; }, work, flux);
      fine.mesh.from_nodes(flux);
      if (!result.singular_slopes.empty())
      {
        Field<double> factor = fine.mesh.make_field();
        assign_scaled(factor, -1, work);
        fine.mesh.from_nodes(factor);
        result.factors.push_back(std::make_shared<const Field<double>>(std::move(factor)));
      }
      if (source)
      {
        source(d, 1, work);
        add_scaled(flux, 1, work);
      }
      result.components.push_back(std::make_shared<const Field<double>>(std::move(flux)));
    }
    return result;
  }

  NamedField diffusivity_field(const FineOperator &fine)
  {
    const auto &nu = fine.diffusivity;
    const bool isotropic =
      std::all_of(nu.begin(), nu.end(),
                  [&](const SampledField &other)
                  { return other.scale == nu[0].scale && other.values == nu[0].values; });
    NamedField result{"diffusivity", {}, true};
    for (int d = 0; d < (isotropic ? 1 : fine.mesh.grid.dim); ++d)
    {
      Field<double> values = nodal_diffusivity(fine, d);
      fine.mesh.from_nodes(values);
      result.components.push_back(std::make_shared<const Field<double>>(std::move(values)));
    }
    return result;
  }
} // namespace SchwarzMG::internal
