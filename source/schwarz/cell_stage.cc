#include "schwarz/cell_stage.h"

#include "discretization/operator/boundary_nodes.h"
#include "kernels/simd/vector_operations.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /// The shared sweeps cost the same however few cells use them. Below this share they do not
    /// pay.
    constexpr double least_shared_part = 0.4;

    /// The axes of the equation divided by ν: α becomes the largest α / ν on its wall.
    std::vector<Axis> scaled_axes(const Space &space, const Coefficients<double> &coefficients)
    {
      const Boundary &boundary = *coefficients.boundary;
      std::array<double, 6> ratios = {};
      for (Index s = 0; s < length(boundary.sheets()); ++s)
        if (const int part = boundary.sheets()[s].part;
            part < 6 && boundary.parts[part].type == WallType::robin)
          for_each_boundary_node(space, boundary, &coefficients, s,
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
                                       const Field<double> &nu)
    {
      Field<Number> field(space.layout.size);
      assign(
        field, [](const double value) { return (value > 0 ? 1. : 0.) / (value + 1e-300); }, nu);
      Halo<Number>(space.partition(), space.layout, halo_depths(space.partition(), overlap))
        .import_margins(field);
      return std::make_shared<const Field<Number>>(std::move(field));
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
      space.for_each_row(
        [&](Index i, const Index j, const Index k)
        {
          double *factor = &factors[flatten({0, j / n[1], k / n[2]}, layout.n_cells)];
          for (Index cell = 0; cell < layout.n_cells[0]; ++cell, ++factor)
            for (const Index end = i + n[0]; i < end; ++i)
              *factor =
                std::max(*factor, resistances[i] *
                                    (coefficients.reaction ? (*coefficients.reaction)[i] : 1.));
        });
      for (Index cell = 0; cell < length(factors); ++cell)
        if (treatments[cell] != Treatment::shared)
          factors[cell] = Schwarz<Number>::skipped;
      return factors;
    }
  } // namespace

  const Field<double> &FitData::effective()
  {
    if (!its_effective)
      its_effective = effective_diffusivity(space, coefficients, reaction);
    return *its_effective;
  }

  const CellProfiles &FitData::profiles()
  {
    if (!its_profiles)
      its_profiles.emplace(space, coefficients, effective(), reaction);
    return *its_profiles;
  }

  template <typename Number>
  CellStage<Number>::CellStage(FitData &data, const std::array<AxisOverlap, 3> &overlap,
                               const SmootherPlan &plan)
  {
    const Space &space = data.space;
    const std::vector<Axis> axes = scaled_axes(space, data.coefficients);
    std::vector<Treatment> treatments =
      plan.fits ? choose_treatments(space, data.coefficients, axes, data.reaction)
                : std::vector(product(space.layout.n_cells), Treatment::shared);
    const auto count_from = [&](const Treatment least)
    {
      return space.communicator().sum(static_cast<double>(
        std::count_if(treatments.begin(), treatments.end(),
                      [least](const Treatment given) { return given >= least; })));
    };
    const double n_shared = count_from(Treatment::shared) - count_from(Treatment::fitted);
    bool has_same_resistances = false;
    if (n_shared < least_shared_part * product(space.domain.grid.n_cells()) ||
        plan.symmetry == Symmetry::required)
      std::replace(treatments.begin(), treatments.end(), Treatment::shared, Treatment::fitted);
    else
    {
      const SharedField<double> nu = effective_diffusivity(space, data.coefficients, 0);
      resistances = resistances_of<Number>(space, overlap, *nu);
      has_same_resistances = nu == data.coefficients.nu[0] && data.reaction == 0;
      std::array<AxisOverlap, 3> of_sweeps = overlap;
      for (AxisOverlap &axis : of_sweeps)
        axis.whole_axis = axis.whole_axis && !plan.fits;
      shared.emplace(space, axes, of_sweeps, plan.weight);
      shared->set_reaction_factors(
        reaction_factors(space, data.coefficients, *resistances, treatments));
    }

    n_special = {count_from(Treatment::fitted),
                 plan.symmetry == Symmetry::required ? 0 : count_from(Treatment::steep)};
    if (n_special[0] > 0)
      fitted.emplace(space, data.coefficients, data.reaction, data.profiles(),
                     has_same_resistances
                       ? resistances
                       : resistances_of<Number>(space, overlap, data.effective()),
                     treatments, overlap, plan.weight, plan.symmetry);
  }

  template <typename Number>
  void CellStage<Number>::add(Field<Number> &u, Field<Number> &r)
  {
    if (fitted)
      fitted->apply(u, r);
    if (shared)
      shared->apply(u, r, false, resistances.get());
  }

  template <typename Number>
  void CellStage<Number>::set(Field<Number> &u, Field<Number> &r)
  {
    if (shared)
      shared->apply(u, r, true, resistances.get());
    else
      u.set_zero();
    if (fitted)
      fitted->apply(u, r);
  }

  template <typename Number>
  void CellStage<Number>::set_reaction(const double value)
  {
    if (shared)
      shared->set_reaction(value);
  }

  template <typename Number>
  Work CellStage<Number>::work(const bool from_zero) const
  {
    const Work a = shared ? shared->work(from_zero) : Work();
    const Work b = fitted ? fitted->work() : Work();
    return {a.flops + b.flops, a.bytes + b.bytes};
  }

  template class CellStage<float>;
  template class CellStage<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
