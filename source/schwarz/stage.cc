#include "schwarz/stage.h"

#include "discretization/operator/boundary_nodes.h"
#include "discretization/operator/layers.h"
#include "kernels/simd/vector_operations.h"
#include "schwarz/columns/columns.h"
#include "schwarz/fitted/fitted_schwarz.h"
#include "schwarz/shared/schwarz.h"

#include <limits>

namespace SchwarzMG::internal
{
  namespace
  {
    using namespace SCHWARZMG_WIDTH;

    /// The shared sweeps cost the same however few cells use them. Below this share they do not
    /// pay.
    constexpr double least_shared_part = 0.4;

    /// The axes of the equation divided by ν: α becomes the largest α / ν on its wall.
    std::vector<Axis> scaled_axes(const Space &space, const Coefficients<double> &coefficients)
    {
      const Boundary &boundary = space.boundary();
      std::array<double, 6> ratios = {};
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (const int part = boundary.sheets()[s].part;
            boundary.parts[part].kind == PartKind::wall &&
            boundary.parts[part].type == WallType::robin)
          for_each_boundary_node(space, coefficients, s,
                                 [&](const BoundaryNode &node)
                                 {
                                   const FaceTerms &terms = node.terms.matrix;
                                   ratios[part] = std::max(
                                     ratios[part], terms.nu > 0 ? HUGE_VAL : terms.alpha / node.nu);
                                 });
      space.communicator().max(ratios.data(), length(ratios));

      std::vector<Axis> axes = space.axes;
      for (int wall = 0; wall < 2 * space.dim; ++wall)
        axes[wall / 2].walls[wall % 2].robin_coefficient = ratios[wall];
      return axes;
    }

    /// 1 / ν, with the margins filled in. Collective.
    template <typename Number>
    SharedField<Number> resistances_of(const Space &space,
                                       const std::array<AxisOverlap, 3> &overlap,
                                       const CoefficientField<double> &nu)
    {
      Field<Number> inverses(nu.layout.size);
      assign(
        inverses,
        [](const double value)
        { return (value > 0 ? 1. : 0.) / (value + std::numeric_limits<double>::min()); },
        *nu.values);
      Field<Number> field =
        nu.is_per_cell()
          ? spread_out(
              CoefficientField<Number>{nu.layout, nu.repeats,
                                       std::make_shared<const Field<Number>>(std::move(inverses))},
              space.layout)
          : std::move(inverses);
      Halo(space.partition(), space.layout, halo_depths(space.partition(), overlap))
        .import_margins(field);
      return std::make_shared<const Field<Number>>(std::move(field));
    }

    /// In the domain cells. Collective.
    bool is_constant(const Space &space, const CoefficientField<double> &nu)
    {
      if (!nu.is_per_cell())
        return false;
      std::array<double, 2> extremes = {-HUGE_VAL, 0};
      space.domain().for_each_whole_run(
        nu.layout,
        [&](const Index offset, const Index3 &, const Index count, Index)
        {
          const auto [least, largest] =
            std::minmax_element(&(*nu.values)[offset], &(*nu.values)[offset + count]);
          extremes = {std::max(extremes[0], -*least), std::max(extremes[1], *largest)};
        });
      space.communicator().max(extremes.data(), length(extremes));
      return extremes[0] + extremes[1] == 0;
    }

    /// Per cell, the largest λ / ν over the operator's λ, or the mark to skip its subdomain.
    template <typename Number>
    std::vector<double>
    reaction_factors(const Space &space, const Coefficients<double> &coefficients,
                     const Field<Number> &resistances, const std::vector<Treatment> &treatments)
    {
      const Layout &layout = space.layout;
      const Index3 &n = layout.nodes_per_cell;
      std::vector<double> factors(treatments.size());
      const auto fill_cell_row = [&](const Index3 &row)
      {
        std::vector<double> largest(layout.n_nodes[0]);
        for_each_index(with(n, 0, 1),
                       [&](const Index3 &node)
                       {
                         const Index first =
                           layout.cell_offset(row) + node[1] * layout.row + node[2] * layout.plane;
                         const double *shape =
                           coefficients.reaction ? &(*coefficients.reaction)[first] : nullptr;
                         for (Index i = 0; i < length(largest); ++i)
                           largest[i] = std::max(largest[i], resistances[first + i] *
                                                               (shape != nullptr ? shape[i] : 1.));
                       });
        for (Index cell = 0, number = flatten(row, layout.n_cells); cell < layout.n_cells[0];
             ++cell, ++number)
          factors[number] =
            treatments[number] == Treatment::shared
              ? *std::max_element(&largest[cell * n[0]], &largest[cell * n[0]] + n[0])
              : Schwarz<Number>::skipped;
      };
      for_each_index_in_parallel(with(layout.n_cells, 0, 1), n[1] * n[2] * layout.row,
                                 fill_cell_row);
      return factors;
    }

    /// One subdomain per cell. Where ν varies little, they share the sweeps for ν = 1 on the
    /// residual over ν. The others are fitted.
    template <typename Number, typename Profiles>
    void add_cell_group(const Space &space, const Coefficients<double> &coefficients,
                        const double reaction, const std::array<AxisOverlap, 3> &overlap,
                        const SmootherPlan &plan, const Profiles &profiles,
                        SmoothingStages<Number> &stages)
    {
      std::vector<Treatment> treatments =
        plan.fits ? choose_treatments(space, coefficients, reaction)
                  : std::vector(product(space.layout.n_cells), Treatment::shared);
      const auto count_from = [&](const Treatment least)
      {
        return space.communicator().sum(static_cast<double>(
          std::count_if(treatments.begin(), treatments.end(),
                        [least](const Treatment given) { return given >= least; })));
      };
      auto &group = stages.groups.emplace_back();
      SharedField<Number> resistances;
      if (count_from(Treatment::shared) - count_from(Treatment::fitted) <
          least_shared_part * product(space.mesh.grid.n_cells()))
        std::replace(treatments.begin(), treatments.end(), Treatment::shared, Treatment::fitted);
      else
      {
        resistances =
          resistances_of<Number>(space, overlap, effective_diffusivity(space, coefficients, 0));
        auto shared = std::make_unique<Schwarz<Number>>(space, scaled_axes(space, coefficients),
                                                        overlap, plan.weight);
        shared->set_scales(resistances,
                           reaction_factors(space, coefficients, *resistances, treatments));
        group.push_back(std::move(shared));
      }

      if (count_from(Treatment::fitted) == 0)
        return;
      const CellProfiles &of_cells = profiles();
      for (const Sheet &sheet : space.boundary().sheets())
        for (const Index3 &cell : sheet.cells)
          if (Treatment &treatment = treatments[flatten(cell, space.layout.n_cells)];
              treatment == Treatment::fitted &&
              of_cells.is_beside_firmer_face(cell, sheet.d, sheet.side))
            treatment = Treatment::jump;
      stages.n_special = {count_from(Treatment::fitted), count_from(Treatment::steep)};
      const CoefficientField<double> effective =
        effective_diffusivity(space, coefficients, reaction);
      if (is_constant(space, effective))
        resistances = nullptr;
      else if (!resistances || reaction > 0)
        resistances = resistances_of<Number>(space, overlap, effective);
      group.push_back(std::make_unique<FittedSchwarz<Number>>(
        space, coefficients, reaction, of_cells, resistances, treatments, overlap, plan.weight));
    }
  } // namespace

  template <Index bits, typename Number>
  SmoothingStages<Number>
  make_stages(const Space &space, const std::optional<Coefficients<double>> &coefficients,
              const double reaction, const std::array<AxisOverlap, 3> &overlap,
              const SmootherPlan &plan)
  {
    // Smooth media do without the profiles, so they are made on first use.
    CoefficientField<double> effective;
    std::optional<CellProfiles> made;
    const auto profiles = [&]() -> const CellProfiles &
    {
      if (made)
        return *made;
      effective = effective_diffusivity(space, *coefficients, reaction);
      return made.emplace(space, *coefficients, effective, reaction);
    };

    SmoothingStages<Number> stages;
    if (coefficients && (plan.fits || !plan.layer_axis))
    {
      // Beside fits, the shared subdomains are single cells too.
      std::array<AxisOverlap, 3> of_cells = overlap;
      for (AxisOverlap &axis : of_cells)
        axis.whole_axis = axis.whole_axis && !plan.fits;
      add_cell_group(space, *coefficients, reaction, of_cells, plan, profiles, stages);
    }
    for (int d = 0; d < space.dim; ++d)
      for (int color = 0; color < 2 && plan.columns[d]; ++color)
      {
        const CellProfiles &of_cells = profiles();
        stages.groups.emplace_back().push_back(
          std::make_unique<Columns<Number>>(space, of_cells, effective, d, color));
      }

    // The paper's smoother, whose matrices are exact.
    if (!coefficients || plan.layer_axis)
      stages.groups.emplace_back().push_back(std::make_unique<Schwarz<Number>>(
        space,
        coefficients ? layered_axes(space, *coefficients, *plan.layer_axis, reaction) : space.axes,
        overlap, plan.weight, plan.taper));
    return stages;
  }

  template SmoothingStages<float>
  make_stages<SCHWARZMG_SIMD_BITS>(const Space &, const std::optional<Coefficients<double>> &,
                                   double, const std::array<AxisOverlap, 3> &,
                                   const SmootherPlan &);
  template SmoothingStages<double>
  make_stages<SCHWARZMG_SIMD_BITS>(const Space &, const std::optional<Coefficients<double>> &,
                                   double, const std::array<AxisOverlap, 3> &,
                                   const SmootherPlan &);
} // namespace SchwarzMG::internal
