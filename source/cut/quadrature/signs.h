#pragma once

#include "base/index.h"

#include <algorithm>
#include <functional>
#include <vector>

namespace SchwarzMG::internal
{
  /**
   * A set of the surfaces of a cell, by their numbers. Mostly it holds those whose level sets are
   * negative at a point. A cell may have any number of them, but only those beyond the first 64
   * take memory from the heap.
   */
  class Signs
  {
  public:
    bool operator[](const Index i) const { return (word(i / bits) >> i % bits & 1U) != 0; }

    void flip(const Index i)
    {
      if (i < bits)
        first ^= Word(1) << i;
      else
      {
        rest.resize(std::max(length(rest), i / bits));
        rest[i / bits - 1] ^= Word(1) << i % bits;
        while (!rest.empty() && rest.back() == 0)
          rest.pop_back();
      }
    }

    void set(const Index i, const bool value = true)
    {
      if ((*this)[i] != value)
        flip(i);
    }

    Signs with(const Index i, const bool value) const
    {
      Signs result = *this;
      result.set(i, value);
      return result;
    }

    /// The first 32, as the bits of a number.
    std::uint32_t mask() const { return static_cast<std::uint32_t>(first); }

    /// Whether both sets have a surface in common.
    bool meets(const Signs &other) const
    {
      Word common = first & other.first;
      for (Index w = 0; w < length(rest); ++w)
        common |= rest[w] & other.word(w + 1);
      return common != 0;
    }

    bool operator==(const Signs &other) const { return first == other.first && rest == other.rest; }

  private:
    using Word = std::uint64_t;
    static constexpr Index bits = 64;

    Word word(const Index w) const { return w == 0 ? first : w <= length(rest) ? rest[w - 1] : 0; }

    Word first = 0;
    std::vector<Word> rest; ///< It does not end in 0.
  };

  /// Tells a rule what lies between the surfaces. Without functions, all parts count as distinct.
  struct Labeling
  {
    /// What lies where the level sets have these signs. Negative if that is of no interest.
    std::function<Index(const Signs &)> of = nullptr;

    /// Those of the `unknown` surfaces that may still change the label, if the others have these
    /// signs. It takes time in proportion to the number of surfaces.
    std::function<Signs(const Signs &unknown, const Signs &signs)> deciding = nullptr;
  };
} // namespace SchwarzMG::internal
