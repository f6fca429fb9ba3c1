#pragma once

#include "kernels/sweeps/lane_boxes.h"
#include "schwarz/fitted/box_solver.h"

namespace SchwarzMG::internal::SCHWARZMG_WIDTH
{
  /// Small fitted subdomains that take no inner steps, solved one per SIMD lane.
  template <typename Number>
  class BoxBatches
  {
  public:
    struct Box
    {
      BoxFit<Number> fit;
      std::array<const Index *, 3> offsets; ///< Of its nodes in a field. They are contiguous in x.
      Number resistance;                    ///< 1 / ν₀
    };

    /// No box has more than `longest` nodes in a direction. Only their offsets must stay alive.
    BoxBatches(int dim, Index longest, const std::vector<Box> &boxes);

    void apply(const BoxFields<Number> &fields);

  private:
    struct Entry
    {
      std::array<std::int32_t, 3> records;
      std::array<std::int16_t, 2> sizes; ///< In y and z.
      Number resistance, shift;
      Index x;
      const Index *y, *z;
    };

    void fill(BoxBatch<Number> &batch, Index first) const;

    int dim;
    LineRecord record;
    std::vector<Entry> entries;
    Buffer<Number> records;
    LaneBoxes<Number> kernel;
  };
} // namespace SchwarzMG::internal::SCHWARZMG_WIDTH
