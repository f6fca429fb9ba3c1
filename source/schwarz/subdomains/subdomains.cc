#include "schwarz/subdomains/subdomains.h"

#include <algorithm>

namespace SchwarzMG::internal
{
  namespace
  {
    /// An odd function that rises from -1 at s = -1 to 1 at s = 1.
    double transition(const Weight weight, const double s)
    {
      switch (weight)
      {
        case Weight::quintic:
          return s * (15 - s * s * (10 - 3 * s * s)) / 8;
        case Weight::cubic:
          return s * (3 - s * s) / 2;
        case Weight::linear:
          return s;
        default:
          return s > 0 ? 1 : -1;
      }
    }

    /// The part of a node that goes to the subdomains above a face.
    double share_above(const Axis &axis, const Index face, const Index layers, const Index node,
                       const Weight weight, const double steepness)
    {
      const ReferenceCell &reference = axis.reference;
      const bool above = node >= face * reference.n;
      const Index depth = above ? node - face * reference.n : face * reference.n - 1 - node;
      if (depth >= layers || weight == Weight::top_hat)
        return above ? 1 : 0;
      const double width = layers < reference.n ? 1 + reference.rule.points[layers] : 2;
      const double s = std::min(steepness * (1 + reference.rule.points[depth]) / width, 1.);
      return (1 + transition(weight, above ? s : -s)) / 2;
    }

    /// How many one-cell subdomains hold a node.
    int multiplicity(const Axis &axis, const AxisOverlap &overlap, const Index node)
    {
      const Index n = axis.reference.n;
      const Index cell = wrap(node, axis.n_nodes()) / n;
      const Index i = wrap(node, n);
      return 1 + (i < overlap.layers[cell] ? 1 : 0) +
             (n - 1 - i < overlap.layers[cell + 1] ? 1 : 0);
    }
  } // namespace

  std::vector<Subdomain> make_subdomains(const Axis &axis, const Range own,
                                         const AxisOverlap &overlap, Weight weight)
  {
    const Index n = axis.reference.n;
    const Index count =
      overlap.whole_axis ? ceil_div(own.size(), longest_subdomain / n) : own.size();
    if (overlap.whole_axis && weight == Weight::mean)
      weight = Weight::linear; // A rank does not know how its neighbours group their cells.

    std::vector<Subdomain> subdomains;
    for (Index s = 0; s < count; ++s)
    {
      const Range part = share(own.size(), count, s);
      const Range cells = {own.begin + part.begin, own.begin + part.end};
      const bool covers_axis = cells.size() == axis.n_cells();

      // Two groups of cells that meet at both ends of a periodic axis share what lies between.
      const Index room =
        axis.is_periodic() && overlap.whole_axis && axis.n_cells() <= 3 ? n / 2 : n;
      const Index below = covers_axis ? 0 : std::min(overlap.layers[cells.begin], room);
      const Index above = covers_axis ? 0 : std::min(overlap.layers[cells.end], room);

      Subdomain subdomain{cells, {cells.begin * n - below, cells.end * n + above}, {}};
      for (Index node = subdomain.nodes.begin; node < subdomain.nodes.end; ++node)
        subdomain.weights.push_back(
          weight == Weight::mean
            ? 1. / multiplicity(axis, overlap, node)
            : share_above(axis, cells.begin, below, node, weight, overlap.steepness) -
                share_above(axis, cells.end, above, node, weight, overlap.steepness));
      subdomains.push_back(std::move(subdomain));
    }
    return subdomains;
  }
} // namespace SchwarzMG::internal
