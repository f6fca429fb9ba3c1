#include "schwarz/shared/schwarz.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  Schwarz<Number>::Schwarz(const Space &space, const std::vector<Axis> &axes,
                           const std::array<AxisOverlap, 3> &overlap, const Weight weight,
                           const Taper taper)
    : space(space), halo(space.partition(), space.layout, halo_depths(space.partition(), overlap)),
      holds_reaction(std::any_of(axes.begin(), axes.end(),
                                 [](const Axis &axis) { return axis.layers.has_value(); }))
  {
    space.communicator().collectively(
      [&]
      {
        tiers.emplace_back(space, axes, overlap, weight);
        if (space.dim == 2)
          return;
        in_z = make_segments<Number>(space, 2, axes[2], overlap[2], weight);
        if (taper == Taper::high_modes)
          for (const NarrowOverlap &less : narrow_overlaps(axes, overlap))
          {
            tiers.emplace_back(space, axes, less.overlap, weight);
            least_shifts.push_back(less.least_shift);
          }
      });

    // The slab has a spare plane in front: each plane's result goes into the one before it.
    Index longest = -1;
    for (Segment<Number> &segment : in_z)
    {
      longest = std::max(longest, length(segment.nodes));
      for (Index mode = 0; mode < length(segment.nodes); ++mode)
        segment.modes.push_back(mode * space.layout.plane);
    }
    slab = Buffer<Number>((longest + 1) * space.layout.plane);
  }

  template <typename Number>
  void Schwarz<Number>::set_scales(SharedField<Number> resistances,
                                   const std::vector<double> &factors)
  {
    scales = std::move(resistances);
    reaction_factors.clear();
    skips_cells = std::find(factors.begin(), factors.end(), skipped) != factors.end();
    for_each_index(
      {length(tiers[0].segments(0)), length(tiers[0].segments(1)),
       space.dim == 3 ? length(in_z) : 1},
      [&](const Index3 &p)
      {
        IndexBox cells = {{{}, {}, {0, 1}}};
        for (int d = 0; d < space.dim; ++d)
          cells[d] = (d == 2 ? in_z : tiers[0].segments(d))[p[d]].cells;
        double largest = skipped;
        for_each_index(
          {cells[0].size(), cells[1].size(), cells[2].size()},
          [&](const Index3 &c)
          {
            largest = std::max(
              largest,
              factors[flatten({cells[0].begin + c[0], cells[1].begin + c[1], cells[2].begin + c[2]},
                              space.layout.n_cells)]);
          });
        reaction_factors.push_back(static_cast<Number>(largest));
      });
  }

  template <typename Number>
  Index Schwarz<Number>::tier_of(const Number eigenvalue) const
  {
    return std::lower_bound(least_shifts.begin(), least_shifts.end(), eigenvalue) -
           least_shifts.begin();
  }

  template <typename Number>
  void Schwarz<Number>::apply(Field<Number> &u, Field<Number> &r, const Start start)
  {
    const bool overwrite = start == Start::zero;
    constexpr Index width = lanes<Number>;
    const Index plane = space.layout.plane;
    const Range rows = tiers[0].rows();
    const Index factors_per_layer = length(tiers[0].segments(0)) * length(tiers[0].segments(1));
    typename PlaneSchwarz<Number>::Shift shift{
      0, static_cast<Number>(reaction),
      reaction_factors.empty() || (reaction == 0 && !skips_cells) ? nullptr
                                                                  : reaction_factors.data()};
    halo.import_margins(r);
    if (space.dim == 2)
      tiers[0].solve(r.data(), scales == nullptr ? nullptr : scales->data(), u.data(), shift,
                     overwrite);

    for (const Segment<Number> &segment : in_z)
    {
      segment.transform->to_modes({r.data() + rows.begin, segment.nodes.data(), width},
                                  {slab.data() + plane + rows.begin, segment.modes.data(), width},
                                  rows.size() / width,
                                  scales == nullptr ? nullptr : scales->data() + rows.begin);
      for (Index mode = 0; mode < length(segment.modes); ++mode)
      {
        shift.base = segment.transform->eigenvalues()[mode];
        PlaneSchwarz<Number> &method = tiers[tier_of(shift.base)];
        Number *result = slab.data() + mode * plane;
        method.solve(result + plane, nullptr, result, shift, true);
        std::fill(result + rows.begin, result + method.rows().begin, Number(0));
        std::fill(result + method.rows().end, result + rows.end, Number(0));
      }
      segment.transform->add_from_modes({slab.data() + rows.begin, segment.modes.data(), width},
                                        {u.data() + rows.begin, segment.nodes.data(), width},
                                        rows.size() / width, overwrite ? segment.fresh : Range());
      if (shift.factors != nullptr)
        shift.factors += factors_per_layer;
    }
    halo.clear_margins(r);
    halo.export_margins(u);
  }

  template <typename Number>
  Work Schwarz<Number>::work(const Start start) const
  {
    const Index3 &n_nodes = space.layout.n_nodes;
    std::vector<double> per_plane;
    for (const PlaneSchwarz<Number> &tier : tiers)
      per_plane.push_back(tier.flops());
    double flops = space.dim == 2 ? per_plane[0] : 0;
    for (const Segment<Number> &segment : in_z)
    {
      flops += 2 * n_nodes[0] * n_nodes[1] * segment.transform->flops_per_line();
      for (const Number eigenvalue : segment.transform->eigenvalues())
        flops += per_plane[tier_of(eigenvalue)];
    }
    return {flops, (start == Start::zero ? 2. : 3.) * sizeof(Number) * product(n_nodes)};
  }

  template class Schwarz<float>;
  template class Schwarz<double>;
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
