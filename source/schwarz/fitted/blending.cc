#include "schwarz/fitted/blending.h"

#include "base/strips.h"
#include "mesh/halo.h"
#include "schwarz/subdomains/subdomains.h"

namespace SchwarzMG::internal
{
  namespace
  {
    /// A fixed block takes 8 cycles with its private nodes and 10 without, or 9 and 13 on Gauss
    /// nodes.
    struct BlendingThresholds
    {
      /// Of an inner face's ν μ. A Robin face with a larger α holds u as a Dirichlet face does.
      static constexpr double fixing_share = 0.2;

      /// With Gauss nodes, the value on a face is mostly that of this fraction of the nodes.
      static constexpr Index gauss_fraction = 4;
    };

    bool is_fixed(const CellProfiles &profiles, const Index3 &cell, const int d, const int side)
    {
      return profiles(cell, d).is_boundary(side) &&
             profiles.grip(cell, d, side) >
               BlendingThresholds::fixing_share * profiles.fixed_grip(cell, d);
    }

    /// Whether a domain cell beside this one, in the plane of its fixed face, lacks such a face.
    bool is_at_edge(const CellProfiles &profiles, const Index3 &cell, const int d, const int side)
    {
      const std::vector<Index3> around = profiles.domain_around(cell, d);
      return std::any_of(around.begin(), around.end(),
                         [&](const Index3 &other) { return !is_fixed(profiles, other, d, side); });
    }
  } // namespace

  template <typename Number>
  Field<Number> blending_factors(const Space &space, const CellProfiles &profiles,
                                 const std::array<AxisOverlap, 3> &overlap, const Weight weight)
  {
    const Domain &domain = space.domain();
    const Layout &layout = space.layout;
    const Index3 &n = layout.nodes_per_cell;
    Halo halo(space.partition(), layout, halo_depths(space.partition(), overlap));
    Field<Number> is_private(layout.size);

    const Index depth = space.reference.element.basis == Basis::gauss
                          ? ceil_div(n[0], BlendingThresholds::gauss_fraction)
                          : 1;
    for (const Sheet &sheet : space.boundary().sheets())
      for (const Index3 &cell : sheet.cells)
        if (!space.axes[sheet.d].is_wall(space.partition().cells(sheet.d).begin + cell[sheet.d] +
                                         sheet.side) &&
            is_fixed(profiles, cell, sheet.d, sheet.side) &&
            is_at_edge(profiles, cell, sheet.d, sheet.side))
          for_each_index(with(n, sheet.d, depth),
                         [&](Index3 node)
                         {
                           node[sheet.d] += sheet.side * (n[sheet.d] - depth);
                           is_private[layout.cell_offset(cell) + node[0] + node[1] * layout.row +
                                      node[2] * layout.plane] = 1;
                         });
    halo.import_margins(is_private);

    std::array<std::vector<Subdomain>, 3> subdomains = {{{}, {}, {{{0, 1}, {0, 1}, {1.}}}}};
    for (int d = 0; d < space.dim; ++d)
      subdomains[d] =
        make_subdomains(space.axes[d], space.partition().cells(d), {overlap[d].layers}, weight);
    struct Node
    {
      Index offset;
      Number weight;
      bool in_core;
    };
    using Lines = std::array<std::vector<Node>, 3>;
    Field<Number> factors(layout.size);
    const auto add_weights = [&](const Index3 &cell, Lines &lines)
    {
      if (!domain.is_whole(cell))
        return;
      for (int d = 0; d < 3; ++d)
      {
        const Subdomain &subdomain = subdomains[d][cell[d]];
        const Range core = {subdomain.cells.begin * n[d], subdomain.cells.end * n[d]};
        lines[d].clear();
        for (Index node = subdomain.nodes.begin; node < subdomain.nodes.end; ++node)
          if (core.contains(node) || profiles.reaches_beyond(cell, d, node < core.begin ? 0 : 1))
            lines[d].push_back(
              {space.position(d, node - space.first_node(d)) * layout.stride(d),
               static_cast<Number>(subdomain.weights[node - subdomain.nodes.begin]),
               core.contains(node)});
      }
      for (const Node &z : lines[2])
        for (const Node &y : lines[1])
          for (const Node &x : lines[0])
            if (const Index i = x.offset + y.offset + z.offset;
                is_private[i] == 0 || (x.in_core && y.in_core && z.in_core))
              factors[i] += x.weight * y.weight * z.weight;
    };
    const int last = space.dim - 1;
    const Index per_layer = product(with(layout.n_cells, last, 1));
    const Strips strips(std::vector<double>(layout.n_cells[last], 8. * per_layer * product(n)),
                        overlap[last].gap(n[last]));
    strips.for_each(
      [&](const Index s)
      {
        Lines lines;
        const Range &layers = strips.all()[s];
        for_each_index(layout.n_cells, {layers.begin * per_layer, layers.end * per_layer},
                       [&](const Index3 &cell) { add_weights(cell, lines); });
      });
    halo.export_margins(factors);

    Field<Number> result(layout.size);
    domain.for_each_whole_run(layout,
                              [&](const Index offset, const Index3 &, const Index count, Index)
                              {
                                for (Index i = offset; i < offset + count; ++i)
                                  result[i] = (1 - 2 * is_private[i]) / factors[i];
                              });
    halo.import_margins(result);
    return result;
  }

  template Field<float> blending_factors(const Space &, const CellProfiles &,
                                         const std::array<AxisOverlap, 3> &, Weight);
  template Field<double> blending_factors(const Space &, const CellProfiles &,
                                          const std::array<AxisOverlap, 3> &, Weight);
} // namespace SchwarzMG::internal
