#include "schwarz/shared/segments.h"

#include "schwarz/subdomains/eigenproblem.h"

#include <unordered_set>

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  namespace
  {
    template <typename Number>
    void mark_fresh(std::vector<Segment<Number>> &segments, const std::vector<Range> &order)
    {
      std::unordered_set<Index> seen;
      for (const Range &strip : order)
        for (Index p = strip.begin; p < strip.end; ++p)
        {
          Range &fresh = segments[p].fresh = {};
          for (Index i = 0; i < length(segments[p].nodes); ++i)
            if (seen.insert(segments[p].nodes[i]).second)
              fresh = {i - fresh.size(), i + 1};
        }
    }
  } // namespace

  template <typename Number>
  Strips share_segments(std::vector<Segment<Number>> &segments, const Layout &layout, const int d,
                        const AxisOverlap &overlap)
  {
    std::vector<double> costs;
    costs.reserve(segments.size());
    for (const Segment<Number> &segment : segments)
      costs.push_back(static_cast<double>(length(segment.nodes) * layout.stride(d)));
    Strips strips(costs, 2 * overlap.most_layers() > layout.nodes_per_cell[d] ? 2 : 1);
    mark_fresh(segments, strips.all());
    return strips;
  }

  template Strips share_segments(std::vector<Segment<float>> &, const Layout &, int,
                                 const AxisOverlap &);
  template Strips share_segments(std::vector<Segment<double>> &, const Layout &, int,
                                 const AxisOverlap &);

  template <typename Number>
  std::vector<Segment<Number>> make_segments(const Space &space, const int d, const Axis &axis,
                                             const AxisOverlap &overlap, const Weight weight)
  {
    const Range own = space.partition().cells(d);
    const Index stride = d == 0 ? lanes<Number> : space.layout.stride(d);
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

    mark_fresh(result, {{0, length(result)}});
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
