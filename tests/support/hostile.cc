#include "support/hostile.h"

#include <numeric>
#include <ostream>

namespace SchwarzMG::tests
{
  namespace
  {
    double power_of_ten(Random &random, const double least, const double most)
    {
      return std::pow(10, random.real(least, most));
    }

    double evaluate(const std::vector<double> &polynomial, const double t, const int order)
    {
      double value = 0;
      for (Index k = length(polynomial) - 1; k >= order; --k)
        value = value * t + polynomial[k] * (order == 0 ? 1 : order == 1 ? k : k * (k - 1));
      return value;
    }

    /// The coefficients of polynomial(start + width t).
    std::vector<double> restricted(const std::vector<double> &polynomial, const double start,
                                   const double width)
    {
      std::vector<double> result(polynomial.size());
      for (Index k = length(polynomial) - 1; k >= 0; --k)
        for (Index i = length(result) - 1; i >= 0; --i)
          result[i] = start * result[i] + (i == 0 ? polynomial[k] : width * result[i - 1]);
      return result;
    }
  } // namespace

  HostileProblem::HostileProblem(const unsigned int seed)
  {
    Random random(seed);
    const int dim = random.integer(0, 2) == 0 ? 3 : 2;
    test_case.grid.dim = dim;
    test_case.element = {static_cast<unsigned int>(random.integer(1, dim == 2 ? 10 : 5)),
                         random.coin() ? Basis::gauss : Basis::gauss_lobatto};
    test_case.reaction = random.coin() ? 0 : power_of_ten(random, -20, 20);
    const double size = random.coin() ? 1 : power_of_ten(random, -6, 6);
    for (int d = 0; d < dim; ++d)
      draw_axis(random, d, size * power_of_ten(random, -0.5, 0.5));

    layer_axis = random.integer(0, dim - 1);
    const double scale = power_of_ten(random, -20, 20);
    const double digits = random.coin() ? 0 : random.real(0, 12);
    for (Index cell = 0; cell < test_case.grid.n_cells()[layer_axis]; ++cell)
      nu.push_back(
        scale * std::pow(10, digits * (seed % 2 == 0 ? random.integer(0, 1) : random.real(0, 1))));

    settings.method = static_cast<Method>(random.integer(0, is_layered() ? 2 : 3));
    has_guess = random.integer(0, 9) == 0;
    draw_solution(random);
    if (random.integer(0, 4) > 0) // The others may have data that do not determine u.
      limit_amplitude();
  }

  void HostileProblem::limit_amplitude()
  {
    const Grid &grid = test_case.grid;
    double hold = test_case.reaction;
    double diffusion = 0;
    for (int wall = 0; wall < 2 * grid.dim; ++wall)
    {
      const auto &[type, alpha] = test_case.walls[wall];
      const double extent = grid.extent(wall / 2);
      hold += type == WallType::dirichlet ? HUGE_VAL : type == WallType::robin ? alpha / extent : 0;
      diffusion += *std::max_element(nu.begin(), nu.end()) / (extent * extent);
    }
    amplitude = hold > 0 ? std::min(1., 1e4 * hold / diffusion) : 1;
  }

  void HostileProblem::draw_axis(Random &random, const int d, const double size)
  {
    const int n_cells = random.integer(1, test_case.grid.dim == 2 ? 8 : 4);
    const double digits = random.coin() ? 0 : random.real(0, 8);
    const int kind = random.integer(0, 2);
    const int thin_cell = random.integer(0, n_cells - 1);
    std::vector<double> widths(n_cells);
    for (int cell = 0; cell < n_cells; ++cell)
      widths[cell] = std::pow(10, -digits * (kind == 0   ? (cell == thin_cell ? 1 : 0)
                                             : kind == 1 ? 1 - cell / std::max(n_cells - 1., 1.)
                                                         : random.real(0, 1)));
    const double total = std::accumulate(widths.begin(), widths.end(), 0.);
    const double thinnest = size * *std::min_element(widths.begin(), widths.end()) / total;

    std::vector<double> &edges = test_case.grid.edges[d];
    edges = {
      random.integer(0, 2) > 0 ? 0 : std::min(size * power_of_ten(random, 0, 9), 1e11 * thinnest)};
    for (const double width : widths)
      edges.push_back(edges.back() + size * width / total);

    test_case.grid.periodic[d] = random.integer(0, 4) == 0;
    for (int side = 0; side < 2; ++side)
      test_case.walls[2 * d + side] = {test_case.grid.periodic[d]
                                         ? WallType::periodic
                                         : static_cast<WallType>(random.integer(0, 2)),
                                       power_of_ten(random, -20, 20)};
  }

  void HostileProblem::draw_solution(Random &random)
  {
    const Grid &grid = test_case.grid;
    const auto polynomial = [&](const int d, const Index n_terms)
    {
      Polynomial result(d >= grid.dim || grid.periodic[d] ? 1 : n_terms);
      random.fill(result);
      return result;
    };
    const Index n = test_case.element.degree + 1;
    for (int d = 0; d < 3; ++d)
    {
      p[d] = polynomial(d, d == layer_axis ? 1 : n);
      q[d] = polynomial(d, d == layer_axis ? 1 : n);
    }

    const std::vector<double> &edges = grid.edges[layer_axis];
    const Polynomial flux =
      grid.periodic[layer_axis] ? Polynomial{0} : polynomial(layer_axis, n - 1);
    double value = 0;
    double resistance = 0;
    for (Index cell = 0; cell < length(nu); ++cell)
    {
      const double width = grid.width(layer_axis, cell) / grid.extent(layer_axis);
      const Polynomial local =
        restricted(flux, (edges[cell] - edges[0]) / grid.extent(layer_axis), width);
      Polynomial &piece = pieces.emplace_back(1, value);
      for (Index k = 0; k < length(local); ++k)
        piece.push_back(local[k] * width / (nu[cell] * (k + 1)));
      value = evaluate(piece, 1, 0);
      resistance += width / nu[cell];
    }
    for (Polynomial &piece : pieces)
      for (double &coefficient : piece)
        coefficient /= resistance;
    constant = random.real(1, 2);
  }

  bool HostileProblem::is_layered() const
  {
    return std::adjacent_find(nu.begin(), nu.end(), std::not_equal_to<>()) != nu.end();
  }

  double HostileProblem::diffusivity(const Position &x) const
  {
    return nu[test_case.grid.cell_at(layer_axis, x[layer_axis])];
  }

  double HostileProblem::derivative(const Position &x, const int direction, const int order) const
  {
    const Grid &grid = test_case.grid;
    double with_layers = 1;
    double without = 1;
    for (int d = 0; d < grid.dim; ++d)
    {
      const int k = d == direction ? order : 0;
      const auto factor = [&](const Polynomial &polynomial, const double start, const double width)
      { return evaluate(polynomial, (x[d] - start) / width, k) / std::pow(width, k); };
      const Index cell = grid.cell_at(d, x[d]);
      with_layers *= d == layer_axis
                       ? factor(pieces[cell], grid.edges[d][cell], grid.width(d, cell))
                       : factor(p[d], grid.edges[d][0], grid.extent(d));
      without *= factor(q[d], grid.edges[d][0], grid.extent(d));
    }
    return (order == 0 ? constant : 0) + amplitude * (with_layers + without);
  }

  double HostileProblem::source(const Position &x) const
  {
    double laplacian = 0;
    for (int d = 0; d < test_case.grid.dim; ++d)
      laplacian += derivative(x, d, 2);
    return test_case.reaction * solution(x) - diffusivity(x) * laplacian;
  }

  double HostileProblem::wall_value(const int wall, const Position &x) const
  {
    const auto &[type, alpha] = test_case.walls[wall];
    if (type == WallType::dirichlet)
      return solution(x);
    return (wall % 2 == 0 ? -1 : 1) * diffusivity(x) * derivative(x, wall / 2, 1) +
           (type == WallType::robin ? alpha * solution(x) : 0);
  }

  std::ostream &operator<<(std::ostream &stream, const HostileProblem &problem)
  {
    const Grid &grid = problem.test_case.grid;
    stream << problem.test_case << ", method " << static_cast<int>(problem.settings.method)
           << (problem.has_guess ? ", with a guess" : "") << ", aspect ratio "
           << grid.aspect_ratio();
    return stream;
  }
} // namespace SchwarzMG::tests
