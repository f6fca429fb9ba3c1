#include "schwarz/subdomains/overlap.h"

#include <cmath>

namespace SchwarzMG::internal
{
  namespace
  {
    /// What gave the least time on the plain box, in the benchmark's sections on degree and
    /// anisotropy.
    struct OverlapThresholds
    {
      /// The last degree with 1, 2, 3, 4 and 5 layers.
      static constexpr std::array<Index, 5> last_lobatto_degrees = {2, 6, 12, 20, 27};
      static constexpr std::array<Index, 5> last_gauss_degrees = {2, 6, 16, 20, 27};

      /// A thinner cell gives up to this share of its width.
      static constexpr double widest_reach = 0.5;

      /// Cells are thin beyond this ratio to the longest edge. On a short axis they are so sooner,
      /// since one long subdomain costs no more there than many with a wide overlap.
      static constexpr double thin_ratio = 5;
      static constexpr double thin_ratio_if_short = 2.5;
      static constexpr Index short_axis = 400;

      /// A mode gets fewer layers if it falls off across them by this power of e.
      static constexpr double decay = 1.3;
      static constexpr double decay_in_one_layer = 2;
    };

    /// The overlap for cubic cells, widened on thinner ones.
    Index automatic_layers(const ReferenceCell &reference, const double narrow,
                           const double longest)
    {
      const auto &last = reference.element.basis == Basis::gauss
                           ? OverlapThresholds::last_gauss_degrees
                           : OverlapThresholds::last_lobatto_degrees;
      const Index layers =
        1 + (std::lower_bound(last.begin(), last.end(), reference.n - 1) - last.begin());
      if (layers >= reference.n)
        return reference.n;
      const double reach =
        (2 + reference.rule.points[layers - 1] + reference.rule.points[layers]) / 4;
      return std::max(layers, nodes_within(reference, std::min(reach * longest / narrow,
                                                               OverlapThresholds::widest_reach)));
    }

    Index layers_by_rule(const ReferenceCell &reference, const double narrow, const double longest,
                         const MultigridSettings &settings)
    {
      const Index least = settings.minimum_overlap_nodes;
      switch (settings.overlap)
      {
        case Overlap::nodes:
          return std::max<Index>(least, settings.overlap_nodes);
        case Overlap::relative:
          return std::max(least, nodes_within(reference, settings.overlap_width));
        case Overlap::maximum:
          return std::max(least, nodes_within(reference, std::min(1., settings.overlap_width *
                                                                        longest / narrow)));
        default:
          return automatic_layers(reference, narrow, longest);
      }
    }
  } // namespace

  std::array<std::array<Index, 2>, 3> halo_depths(const Partition &partition,
                                                  const std::array<AxisOverlap, 3> &overlap)
  {
    std::array<std::array<Index, 2>, 3> depths = {};
    for (int d = 0; d < 3; ++d)
      if (!overlap[d].layers.empty())
        depths[d] = {overlap[d].layers[partition.cells(d).begin],
                     overlap[d].layers[partition.cells(d).end]};
    return depths;
  }

  std::vector<NarrowOverlap> narrow_overlaps(const std::vector<Axis> &axes,
                                             const std::array<AxisOverlap, 3> &overlap)
  {
    Index most = 0;
    double narrowest = HUGE_VAL;
    for (int d = 0; d < 2; ++d)
      if (!overlap[d].whole_axis)
      {
        most = std::max(most, overlap[d].most_layers());
        narrowest =
          std::min(narrowest, *std::min_element(axes[d].widths.begin(), axes[d].widths.end()));
      }

    std::vector<NarrowOverlap> result;
    const Index fewest = most <= 2 ? 1 : std::max<Index>(most - 2, 2);
    for (Index layers = most - 1; layers >= fewest; --layers)
    {
      const double decay =
        layers == 1 ? OverlapThresholds::decay_in_one_layer : OverlapThresholds::decay;
      const double width = narrowest * (1 + axes[0].reference.rule.points[layers]) / 2;
      result.push_back({overlap, std::pow(decay / width, 2)});
      for (int d = 0; d < 2; ++d)
        for (Index &count : result.back().overlap[d].layers)
          count = overlap[d].whole_axis ? count : std::min(count, layers);
    }
    return result;
  }

  Index nodes_within(const ReferenceCell &reference, const double width)
  {
    constexpr double round_off = 1e-12;
    const double limit =
      2 * width - 1 + (reference.element.basis == Basis::gauss_lobatto ? round_off : -round_off);
    return std::count_if(reference.rule.points.begin(), reference.rule.points.end(),
                         [limit](const double xi) { return xi <= limit; });
  }

  bool is_thin(const Grid &grid, const int d, const Element &element)
  {
    const bool is_short = grid.n_cells()[d] * (element.degree + 1) <= OverlapThresholds::short_axis;
    return d < grid.dim && grid.longest_edge() > (is_short ? OverlapThresholds::thin_ratio_if_short
                                                           : OverlapThresholds::thin_ratio) *
                                                   grid.shortest_edge(d);
  }

  AxisOverlap choose_overlap(const Grid &grid, const int d, const ReferenceCell &reference,
                             const MultigridSettings &settings)
  {
    const Index n_cells = grid.n_cells()[d];
    const double longest = grid.longest_edge();

    // A subdomain on a periodic axis of one or two cells must not hold a node twice.
    const Index most =
      grid.periodic[d] && n_cells <= 2 ? (n_cells - 1) * reference.n / 2 : reference.n;

    AxisOverlap overlap;
    overlap.whole_axis =
      settings.overlap == Overlap::automatic && is_thin(grid, d, reference.element);
    for (Index f = 0; f <= n_cells; ++f)
    {
      const bool wall = !grid.periodic[d] && (f == 0 || f == n_cells);
      const double narrow =
        std::min(grid.width(d, wrap(f - 1, n_cells)), grid.width(d, wrap(f, n_cells)));
      overlap.layers.push_back(
        wall ? 0 : std::min(most, layers_by_rule(reference, narrow, longest, settings)));
    }
    return overlap;
  }
} // namespace SchwarzMG::internal
