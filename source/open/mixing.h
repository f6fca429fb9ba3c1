#pragma once

#include "mesh/layout.h"
#include "open/wall_potential.h"

#include <deque>

namespace SchwarzMG::internal
{
  /**
   * Anderson's acceleration of a step that improves u for the present wall values g, and then adds
   * their defect to them. It takes the combination of the latest iterates that such a step changes
   * least. If the step is one cycle, that is GMRES on u and g together. All functions are
   * collective.
   */
  class Mixing
  {
  public:
    /// `u` is the first guess.
    Mixing(const Field<double> &u, Index n_wall_values, const Communicator &communicator);

    /// From the improved u and its defect: makes u the next guess, and returns the change of g.
    WallValues step(const WallValues &defect, Field<double> &u);

  private:
    /// What a step has changed: g, and a sample of u that weighs as much.
    struct Residual
    {
      WallValues of_g;
      std::vector<double> of_u;
    };

    /// Between two iterates, over the norm of that of their residuals.
    struct Difference
    {
      Residual residual;
      WallValues g;
      Field<float> u;               ///< It only serves a guess.
      std::vector<double> products; ///< Of its residual with those from its own to the latest.
    };

    std::vector<double> sample(const Field<double> &u) const;

    /// Those of a residual with the differences', and then with itself.
    std::vector<double> products_with(const Residual &residual) const;

    void add_difference(const Residual &residual, const Field<double> &u);

    /// The shares of the differences that come closest to a residual.
    std::vector<double> fit(const Residual &residual) const;

    const Communicator &communicator;
    Index stride;
    double sample_weight;
    std::vector<double> guess; ///< Its sample.

    std::deque<Difference> differences;
    std::optional<Residual> last_residual;
    WallValues last_step;
    Field<double> last_u;
  };
} // namespace SchwarzMG::internal
