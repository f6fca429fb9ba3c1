#pragma once

#include "support/cases.h"

#include <schwarzmg/solvers/settings.h>

namespace SchwarzMG::tests
{
  /**
   * A problem with hostile scales whose exact solution the element holds.
   *
   * ν is constant in layers of cells across one axis. With s along that axis, u = c + U(s) p + q,
   * where p and q are products of polynomials in the other coordinates and ν U' is a polynomial.
   */
  class HostileProblem
  {
  public:
    explicit HostileProblem(unsigned int seed);

    TestCase test_case;
    Settings settings;
    bool has_guess; ///< Whether to start from random values of size 1.

    bool is_layered() const;
    double diffusivity(const Position &x) const;
    double solution(const Position &x) const { return derivative(x, 0, 0); }
    double source(const Position &x) const;
    double wall_value(int wall, const Position &x) const;

  private:
    using Polynomial = std::vector<double>; ///< In powers of a coordinate from 0 to 1.

    void draw_axis(Random &random, int d, double size);
    void draw_solution(Random &random);

    /// Makes the fluxes small enough that their round-off does not swamp what λ and α add.
    void limit_amplitude();

    /// The derivative of u of this order in direction `d`.
    double derivative(const Position &x, int d, int order) const;

    int layer_axis;
    std::vector<double> nu;         ///< Per layer of cells.
    std::vector<Polynomial> pieces; ///< U in each layer, in the layer's own coordinate.
    std::array<Polynomial, 3> p, q;
    double constant = 0;
    double amplitude = 1; ///< Of all but the constant.
  };

  std::ostream &operator<<(std::ostream &stream, const HostileProblem &problem);
} // namespace SchwarzMG::tests
