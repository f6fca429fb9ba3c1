#include "schwarz/fitted/fitted_schwarz.h"

#include "schwarz/fitted/blending.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    /// Per layer of cells across `d`, in the units of count_parts().
    std::vector<double> costs_of_layers(const Layout &layout,
                                        const std::vector<Treatment> &treatments, const int d)
    {
      constexpr double of_fit = 10, of_steps = 150; // Per node.
      std::vector<double> costs(layout.n_cells[d]);
      auto treatment = treatments.begin();
      for_each_index(layout.n_cells,
                     [&](const Index3 &cell)
                     {
                       const Treatment own = *treatment++;
                       costs[cell[d]] +=
                         product(layout.nodes_per_cell) * (own < Treatment::fitted    ? 0
                                                           : own == Treatment::fitted ? of_fit
                                                                                      : of_steps);
                     });
      return costs;
    }
  } // namespace

  template <typename Number>
  FittedSchwarz<Number>::FittedSchwarz(const Space &space, const Coefficients<double> &coefficients,
                                       const double reaction, const CellProfiles &profiles,
                                       SharedField<Number> resistances,
                                       const std::vector<Treatment> &treatments,
                                       const std::array<AxisOverlap, 3> &overlap,
                                       const Weight weight)
    : halo(space.partition(), space.layout, halo_depths(space.partition(), overlap)),
      resistances(std::move(resistances))
  {
    const Layout &layout = space.layout;
    if (!space.boundary().is_plain())
      blending = blending_factors<Number>(space, profiles, overlap, weight);
    std::optional<GhostedCoefficients> ghosted;
    if (space.communicator().max(std::any_of(treatments.begin(), treatments.end(),
                                             [](const Treatment treatment)
                                             { return treatment > Treatment::fitted; })
                                   ? 1
                                   : 0) > 0)
      ghosted.emplace(space, coefficients, reaction);

    // The kernels write whole vectors, which may end in the next row or plane.
    int across = space.dim - 1;
    for (int d = space.dim - 1; d > 0; --d)
      if (Strips candidate(costs_of_layers(layout, treatments, d),
                           overlap[d].gap(space.reference.n));
          !strips || candidate.all().size() > strips->all().size())
      {
        strips = std::move(candidate);
        across = d;
      }

    const FitSources sources{space, profiles, ghosted, treatments, overlap, weight};
    parts.resize(strips->all().size());
    strips->for_each(
      [&](const Index s)
      {
        IndexBox cells = {{{0, layout.n_cells[0]}, {0, layout.n_cells[1]}, {0, layout.n_cells[2]}}};
        cells[across] = strips->all()[s];
        parts[s] = std::make_unique<FittedCells<Number>>(sources, cells);
      });
    for (const auto &part : parts)
      cost = {cost.flops + part->cost.flops, cost.bytes + part->cost.bytes};
  }

  template <typename Number>
  void FittedSchwarz<Number>::apply(Field<Number> &u, Field<Number> &r, const Start start)
  {
    if (start == Start::zero)
      u.set_zero();
    halo.import_margins(r);
    const BoxFields<Number> fields{u.data(), r.data(), resistances ? resistances->data() : nullptr,
                                   blending.size() > 0 ? blending.data() : nullptr};
    strips->for_each([&](const Index s) { parts[s]->apply(fields); });
    halo.clear_margins(r);
    halo.export_margins(u);
  }

  template class FittedSchwarz<float>;
  template class FittedSchwarz<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
