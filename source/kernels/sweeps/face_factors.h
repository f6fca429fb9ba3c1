#pragma once

namespace SchwarzMG::internal
{
  /**
   * One face of a 1D mesh. From the value v and the outward reference slope g of the cells below
   * (-) and above (+) it, jump = v⁻ - v⁺ and flux = penalty jump - lower_slope g⁻ + upper_slope g⁺.
   * Beyond a wall v and g are zero.
   */
  template <typename Number>
  struct FaceFactors
  {
    Number penalty = 0;
    Number lower_slope = 0;
    Number upper_slope = 0;
    Number share = 0; ///< The weight of either side in the average: 1/2 inside, 1 or 0 at a wall.
  };
} // namespace SchwarzMG::internal
