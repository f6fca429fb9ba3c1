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

    for (const Segment<Number> &segment : in_z)
      longest_in_z = std::max(longest_in_z, length(segment.nodes));
    strips = share_segments(in_z, space.layout, 2, overlap[2]);
    if (strips->all().size() == 1)
      n_sharing = count_parts(longest_in_z, space.layout.plane);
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
  void Schwarz<Number>::solve_layer(const Segment<Number> &segment, Field<Number> &u,
                                    const Field<Number> &r,
                                    const typename PlaneSchwarz<Number>::Shift shift,
                                    const bool overwrite) const
  {
    constexpr Index width = lanes<Number>;
    const Index plane = space.layout.plane, n_modes = length(segment.nodes);
    const Range rows = tiers[0].rows();

    // Each thread's planes have a spare one in front, and a plane's result goes into the one
    // before.
    Number *slab = slabs.own((longest_in_z + n_sharing) * plane).data();
    std::vector<Index> results(n_modes);
    for (Index part = 0, mode = 0; part < n_sharing; ++part)
      for (; mode < share(n_modes, n_sharing, part).end; ++mode)
        results[mode] = (mode + part) * plane;
    const auto across_plane = [&](const auto &visit)
    {
      run_tasks(n_sharing,
                [&](const Index part)
                {
                  const Range vectors = share(rows.size() / width, n_sharing, part);
                  visit(rows.begin + vectors.begin * width, vectors.size());
                });
    };

    across_plane(
      [&](const Index first, const Index count)
      {
        segment.transform->to_modes({&r[first], segment.nodes.data(), width},
                                    {slab + plane + first, results.data(), width}, count,
                                    scales == nullptr ? nullptr : scales->data() + first);
      });
    run_tasks(n_sharing,
              [&](const Index part)
              {
                const Range modes = share(n_modes, n_sharing, part);
                for (Index mode = modes.begin; mode < modes.end; ++mode)
                {
                  const Number eigenvalue = segment.transform->eigenvalues()[mode];
                  const PlaneSchwarz<Number> &method = tiers[tier_of(eigenvalue)];
                  Number *result = slab + results[mode];
                  method.solve(result + plane, nullptr, result,
                               {eigenvalue, shift.reaction, shift.factors}, true);
                  std::fill(result + rows.begin, result + method.rows().begin, Number(0));
                  std::fill(result + method.rows().end, result + rows.end, Number(0));
                }
              });
    across_plane(
      [&](const Index first, const Index count)
      {
        segment.transform->add_from_modes({slab + first, results.data(), width},
                                          {&u[first], segment.nodes.data(), width}, count,
                                          overwrite ? segment.fresh : Range());
      });
  }

  template <typename Number>
  void Schwarz<Number>::apply(Field<Number> &u, Field<Number> &r, const Start start)
  {
    const bool overwrite = start == Start::zero;
    const Index factors_per_layer = length(tiers[0].segments(0)) * length(tiers[0].segments(1));
    const typename PlaneSchwarz<Number>::Shift shift{
      0, static_cast<Number>(reaction),
      reaction_factors.empty() || (reaction == 0 && !skips_cells) ? nullptr
                                                                  : reaction_factors.data()};
    halo.import_margins(r);
    if (space.dim == 2)
      tiers[0].solve(r.data(), scales == nullptr ? nullptr : scales->data(), u.data(), shift,
                     overwrite);

    strips->for_each(
      [&](const Index s)
      {
        for (Index p = strips->all()[s].begin; p < strips->all()[s].end; ++p)
          solve_layer(in_z[p], u, r,
                      {0, shift.reaction,
                       shift.factors == nullptr ? nullptr : shift.factors + p * factors_per_layer},
                      overwrite);
      });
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
