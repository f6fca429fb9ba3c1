#include "discretization/sampling/resolution.h"

#include "base/text.h"
#include "discretization/space/cell_interpolation.h"

#include <iomanip>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr Index most_places = 4096;

    /// The share of a function's size by which an interpolant of this degree may be off.
    double tolerable_defect(const Index degree)
    {
      return std::max(0.02, std::ldexp(1., -static_cast<int>(degree)));
    }
  } // namespace

  ResolutionCheck::ResolutionCheck(const Grid &grid, const Partition &partition, const Rule &nodes,
                                   const Sampler &function)
    : grid(grid), partition(partition), nodes(nodes), function(function)
  {
    // Two Legendre modes, since a function that is even or odd in the cell lacks one of them.
    const auto degree = static_cast<unsigned int>(nodes.points.size() - 1);
    for (unsigned int i = 0; i <= degree; ++i)
      high_modes.push_back(nodes.weights[i] * degree / 2 *
                           (std::legendre(degree, nodes.points[i]) +
                            (degree > 2 ? 0.6 * std::legendre(degree - 1, nodes.points[i]) : 0.)));
  }

  void ResolutionCheck::add(const Index3 &own_cell, const std::optional<int> face,
                            const double *values)
  {
    const Index n = length(high_modes);
    Index size = 1;
    for (int d = 0; d < 3; ++d)
      size *= spans(face, d) ? n : 1;

    double tail = 0;
    for (Index stride = 1; stride < size; stride *= n)
      for (Index block = 0; block < size; block += stride * n)
        for (Index first = block; first < block + stride; ++first)
        {
          double sum = 0;
          for (Index i = 0; i < n; ++i)
            sum += high_modes[i] * values[first + i * stride];
          tail = std::max(tail, std::abs(sum));
        }
    double size_here = largest;
#pragma omp simd reduction(max : size_here)
    for (Index i = 0; i < size; ++i)
      size_here = std::max(size_here, std::abs(values[i]));
    largest = size_here;

    Place &place = places.emplace_back(Place{own_cell, face, tail});
    for (int d = 0; d < 3; ++d)
      place.cell[d] += partition.cells(d).begin;
    ++n_added;
    if (length(places) >= 2 * most_places)
      keep_worst(most_places);
  }

  void ResolutionCheck::add_whole_cells(const Domain &domain, const Layout &layout,
                                        const Field<double> &field)
  {
    if (!is_needed())
      return;
    const auto look_at = [&](const Range cells)
    {
      auto part = std::make_shared<ResolutionCheck>(grid, partition, nodes, function);
      std::vector<double> values(product(layout.nodes_per_cell));
      for_each_index(layout.n_cells, cells,
                     [&](const Index3 &cell)
                     {
                       if (!domain.is_whole(cell))
                         return;
                       read_cell(layout, field, cell, values.data());
                       part->add(cell, std::nullopt, values.data());
                     });
      return part;
    };
    for (const auto &part :
         results_in_parallel(product(layout.n_cells), 4 * product(layout.nodes_per_cell), look_at))
    {
      places.insert(places.end(), part->places.begin(), part->places.end());
      n_added += part->n_added;
      largest = std::max(largest, part->largest);
    }
  }

  void ResolutionCheck::keep_worst(const Index count)
  {
    if (count >= length(places))
      return;
    std::nth_element(places.begin(), places.begin() + count, places.end(),
                     [](const Place &a, const Place &b) { return a.tail > b.tail; });
    places.resize(count);
  }

  Coordinates ResolutionCheck::points(const Place &place, const std::vector<double> &xi,
                                      const Inset inset) const
  {
    Coordinates result;
    for (int d = 0; d < 3; ++d)
      result[d] = d < grid.dim && !spans(place.face, d)
                    ? std::vector<double>{grid.edges[d][place.cell[d] + *place.face % 2]}
                    : grid.points(d, {place.cell[d], place.cell[d] + 1}, xi, inset);
    return result;
  }

  auto ResolutionCheck::examine(const Index n_points) -> Place
  {
    Place worst{{}, std::nullopt, 0};
    if (places.empty())
      return worst;
    const std::vector<double> finer =
      quadrature_rule(Basis::gauss, static_cast<int>(n_points)).points;
    CellInterpolation interpolate(grid.dim - (places.front().face ? 1 : 0),
                                  lagrange(nodes.points, finer));
    std::vector<double> nodal, between;
    for (const Place &place : places)
    {
      function(points(place, nodes.points, Inset::data), nodal);
      function.unchecked(points(place, finer, Inset::none), between);
      const std::vector<double> &interpolant = interpolate(nodal);
      for (Index q = 0; q < length(between); ++q)
      {
        const bool finite = std::isfinite(between[q]);
        const double defect = finite ? std::abs(between[q] - interpolant[q]) : HUGE_VAL;
        largest = finite ? std::max(largest, std::abs(between[q])) : largest;
        if (defect > worst.tail)
          worst = {place.cell, place.face, defect};
      }
    }
    return worst;
  }

  std::string ResolutionCheck::describe(const Place &place, const double share) const
  {
    const Coordinates corners = points(place, {-1., 1.}, Inset::none);
    const Coordinates center = points(place, {0.}, Inset::none);
    return text(function.branch_at({center[0][0], center[1][0], center[2][0]}).name(),
                " is not resolved by the nodes: ",
                place.face ? "on the cell face from " : "in the cell from ",
                point_text({corners[0].front(), corners[1].front(), corners[2].front()}, grid.dim),
                " to ",
                point_text({corners[0].back(), corners[1].back(), corners[2].back()}, grid.dim),
                " its interpolant is off by ", std::lround(100 * std::min(share, 1.)),
                " % of its size, so u may be far off too. Use more cells or a higher degree there, "
                "and put cell faces on its jumps",
                place.face ? "." : ". For a very narrow source, use a point source.");
  }

  std::optional<std::string> ResolutionCheck::verdict(const Scrutiny scrutiny)
  {
    if (!is_needed())
      return std::nullopt;
    const Communicator &communicator = partition.communicator();
    const Index n = length(nodes.points);
    const double tolerance = tolerable_defect(n - 1);
    const double n_places = communicator.sum(static_cast<double>(n_added));
    largest = communicator.max(largest);

    const double budget = scrutiny == Scrutiny::thorough ? 1e5 : 1e4; // Points to evaluate.
    const int dim = grid.dim - (!places.empty() && places.front().face ? 1 : 0);
    const auto affordable = static_cast<Index>(std::pow(budget / std::max(n_places, 1.), 1. / dim));
    if (scrutiny == Scrutiny::suspects || affordable <= n)
    {
      places.erase(std::remove_if(places.begin(), places.end(),
                                  [&](const Place &place)
                                  { return place.tail <= tolerance / 4 * largest; }),
                   places.end());
      keep_worst(1 + static_cast<Index>(budget / 4 / std::pow(n + 1, dim)));
    }

    Place worst{};
    communicator.collectively(
      [&]
      {
        worst =
          examine(scrutiny == Scrutiny::thorough ? std::clamp(affordable, n + 1, 4 * n) : n + 1);
        if (worst.tail <= tolerance * largest)
          return;
        std::vector<double> on_faces;
        const Coordinates exact = points(worst, nodes.points, Inset::none);
        function.unchecked(exact, on_faces);
        for_each_index(shape_of(exact),
                       [&](const Index3 &node)
                       {
                         if (const double value = on_faces[flatten(node, shape_of(exact))];
                             std::isinf(value))
                           function.check(value, exact, node);
                       });
      });

    const double defect = communicator.max(worst.tail);
    const double size = communicator.max(largest);
    if (defect <= tolerance * size)
      return std::nullopt;
    const auto finder = static_cast<int>(
      communicator.min(worst.tail == defect ? communicator.rank() : communicator.size()));
    return communicator.broadcast(describe(worst, defect / size), finder);
  }
} // namespace SchwarzMG::internal
