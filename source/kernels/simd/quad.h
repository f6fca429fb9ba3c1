#pragma once

#include "base/index.h"

#include <cstring>
#include <type_traits>

// Vectors of four doubles, for loops inside vectorized() whose rows are too short for the widest
// vectors. They are passed by reference, since their size in a call would depend on the CPU.
namespace SchwarzMG::internal
{
  constexpr Index quad_size = 4;
  using Quad = double __attribute__((vector_size(quad_size * sizeof(double))));

  inline void load_quad(Quad &quad, const double *entries)
  {
    std::memcpy(&quad, entries, sizeof(quad));
  }

  inline void load_quad(Quad &quad, const float *entries)
  {
    quad = Quad{entries[0], entries[1], entries[2], entries[3]};
  }

  inline void store_quad(double *entries, const Quad &quad)
  {
    std::memcpy(entries, &quad, sizeof(quad));
  }

  inline void add_to(double *entries, const Quad &quad)
  {
    Quad old;
    load_quad(old, entries);
    store_quad(entries, old + quad);
  }

  /// sum += factor × row, in whole quads. Both must be padded.
  inline void add_padded(double *sum, const double factor, const double *row, const Index count)
  {
    Quad quad;
    for (Index i = 0; i < count; i += quad_size)
    {
      load_quad(quad, row + i);
      add_to(sum + i, factor * quad);
    }
  }

  inline double sum_of(const Quad &quad)
  {
    return (quad[0] + quad[2]) + (quad[1] + quad[3]);
  }

  /// Sets the first `count` lanes to 1 and the others to 0. Any count is allowed.
  inline void load_mask(Quad &mask, const Index count)
  {
    static constexpr double lanes[] = {1, 1, 1, 1, 0, 0, 0, 0};
    load_quad(mask, lanes + quad_size - (count < 0 ? 0 : count > quad_size ? quad_size : count));
  }

  /// Calls `visit` with a count from 1 to 4 as a constant. A larger count becomes 4.
  template <typename Visitor>
  void with_constant_count(const Index count, const Visitor &visit)
  {
    if (count == 1)
      visit(std::integral_constant<Index, 1>());
    else if (count == 2)
      visit(std::integral_constant<Index, 2>());
    else if (count == 3)
      visit(std::integral_constant<Index, 3>());
    else
      visit(std::integral_constant<Index, 4>());
  }
} // namespace SchwarzMG::internal
