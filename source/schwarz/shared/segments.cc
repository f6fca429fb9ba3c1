#include "schwarz/shared/segments.h"

#include "schwarz/subdomains/eigenproblem.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  template <typename Number>
  std::vector<Segment<Number>> make_segments(const Space &space, const int d, const Axis &axis,
                                             const AxisOverlap &overlap, const Weight weight)
  {
    const Range own = space.partition().cells(d);
    const Index stride = d == 0 ? lanes<Number> : space.layout.stride(d);
    std::vector<bool> seen(space.layout.extent(d));
    std::optional<Eigenproblem> previous;
    std::vector<double> previous_weights;

    std::vector<Segment<Number>> result;
    for (const Subdomain &subdomain : make_subdomains(axis, own, overlap, weight))
    {
      Segment<Number> segment;
      segment.cells = {subdomain.cells.begin - own.begin, subdomain.cells.end - own.begin};
      for (Index node = subdomain.nodes.begin; node < subdomain.nodes.end; ++node)
      {
        const Index position = space.partition().wraps(d)
                                 ? wrap(node, axis.n_nodes())
                                 : node - space.first_node(d) + space.layout.margin[d];
        segment.nodes.push_back(position * stride);
        if (!seen[position])
          segment.fresh = {length(segment.nodes) - 1 - segment.fresh.size(), length(segment.nodes)};
        seen[position] = true;
      }

      Eigenproblem problem(axis, subdomain.nodes);
      const std::vector<double> &weights = subdomain.weights;
      if (previous && problem.equals(*previous) && nearly_equal(weights, previous_weights))
        segment.transform = result.back().transform;
      else
      {
        const bool symmetric =
          problem.is_symmetric() && nearly_equal(weights, {weights.rbegin(), weights.rend()});
        segment.transform = ModalTransform<Number>::create(problem.solve(symmetric), weights);
        previous = std::move(problem);
        previous_weights = weights;
      }
      segment.first_mode =
        result.empty() ? 0 : result.back().first_mode + length(result.back().nodes);
      result.push_back(std::move(segment));
    }

    const auto one_cell_on = [step = space.reference.n * stride](const Index a, const Index b)
    { return b == a + step; };
    for (Index p = length(result) - 2; p >= 0; --p)
      if (result[p].transform == result[p + 1].transform &&
          result[p].fresh.begin == result[p + 1].fresh.begin &&
          result[p].fresh.end == result[p + 1].fresh.end &&
          std::equal(result[p].nodes.begin(), result[p].nodes.end(), result[p + 1].nodes.begin(),
                     one_cell_on))
        result[p].n_alike += result[p + 1].n_alike;
    return result;
  }

  template std::vector<Segment<float>> make_segments(const Space &, int, const Axis &,
                                                     const AxisOverlap &, Weight);
  template std::vector<Segment<double>> make_segments(const Space &, int, const Axis &,
                                                      const AxisOverlap &, Weight);
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
