#pragma once

#include "discretization/sampling/sampler.h"

namespace SchwarzMG::internal
{
  /**
   * a u + b·∇u + c ∇²u for the exact solution of Stiller's experiments,
   * u = cos(x - 3y + 2z) sin(1 + x) sin(1 - y) sin(2x + y) sin(3x - 2y + 2z).
   * That covers u, the source and the data of any wall. In 2D it is u at z = 0.
   */
  class PaperFunction : public GridFunction
  {
  public:
    PaperFunction(int dim, double a, const std::array<double, 3> &b, double c);

    void evaluate(const Coordinates &points, double *values) const override;
    std::string name() const override { return "Problem/Model = paper"; }

  private:
    /// sine sin(k·x + phase) + cosine cos(k·x + phase)
    struct Wave
    {
      std::array<double, 3> k;
      double phase;
      double sine, cosine;
    };

    std::vector<Wave> waves;
  };
} // namespace SchwarzMG::internal
