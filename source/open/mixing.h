#pragma once

#include "mesh/layout.h"
#include "open/wall_potential.h"

#include <deque>

namespace SchwarzMG::internal
{
  /**
   * Anderson's acceleration of g ← g + defect. It takes the combination of the latest iterates
   * whose defect is least, as GMRES would. It combines their solutions u alike, so that the next
   * solve starts close to its end, and each need only be rough.
   */
  class Mixing
  {
  public:
    /// Returns the change of g, whose solution u has this defect, and makes u the next guess.
    WallValues step(const WallValues &defect, Field<double> &u, const Communicator &communicator);

  private:
    /// Between two iterates, over the norm of that of their defects.
    struct Difference
    {
      WallValues defect, g;
      Field<float> u;               ///< It only serves a guess.
      std::vector<double> products; ///< Of its defect with those from its own to the latest.
    };

    void add_difference(const WallValues &defect, const Field<double> &u,
                        const Communicator &communicator);

    std::deque<Difference> differences;
    WallValues last_defect, last_step;
    Field<double> last_u;
  };
} // namespace SchwarzMG::internal
