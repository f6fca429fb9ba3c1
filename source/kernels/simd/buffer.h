#pragma once

#include "base/index.h"

#include <algorithm>
#include <memory>

namespace SchwarzMG::internal
{
  /// Gives back what allocate_zeroed() returned.
  struct Release
  {
    std::size_t bytes;
    void operator()(void *memory) const;
  };

  /**
   * Zeroed memory on a cache-line boundary, with every page touched, so that no page fault lands
   * in a solve. Large blocks sit on huge pages and go back to the system when released.
   */
  void *allocate_zeroed(std::size_t bytes);

  /// Saves page faults on memory that has not been touched yet.
  void prefer_huge_pages(void *memory, std::size_t bytes);

  /**
   * An array of fixed size for the SIMD kernels. It starts as zeros. Two cache lines that begin at
   * any of its entries may be read and written back.
   */
  template <typename Number>
  class Buffer
  {
  public:
    Buffer() = default;
    explicit Buffer(const Index size)
      : count(size),
        memory(static_cast<Number *>(allocate_zeroed(bytes_for(size))), Release{bytes_for(size)})
    {
    }

    /// A copy of `other`, rounded to this precision.
    template <typename Other>
    static Buffer copy_of(const Other &other)
    {
      Buffer result(length(other));
      std::copy_n(other.data(), result.size(), result.data());
      return result;
    }

    Index size() const { return count; }
    Number *data() { return memory.get(); }
    const Number *data() const { return memory.get(); }
    Number &operator[](const Index i) { return data()[i]; }
    const Number &operator[](const Index i) const { return data()[i]; }
    void set_zero() { std::fill_n(data(), count, Number(0)); }

  private:
    static std::size_t bytes_for(const Index size) { return size * sizeof(Number) + 128; }

    Index count = 0;
    std::unique_ptr<Number, Release> memory;
  };
} // namespace SchwarzMG::internal
