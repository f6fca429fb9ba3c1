#pragma once

#include "kernels/simd/usage.h"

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
   * Zeroed memory on a cache-line boundary. The pages of the entries in use are touched, so that no
   * page fault lands in a solve. Large blocks sit on huge pages and go back to the system when
   * released.
   */
  void *allocate_zeroed(std::size_t bytes, const Usage &usage, std::size_t entry_size);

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
    explicit Buffer(const Index size) : Buffer(Usage(size)) {}

    /// The entries that are not in use must stay 0. They cost no time, and whole pages of them no
    /// memory.
    explicit Buffer(const Usage &usage)
      : used(usage),
        memory(static_cast<Number *>(allocate_zeroed(bytes_for(size()), usage, sizeof(Number))),
               Release{bytes_for(size())})
    {
    }

    /// A copy of `other`, rounded to this precision.
    template <typename Other>
    static Buffer copy_of(const Other &other)
    {
      Buffer result(length(other));
      result.used.for_each(
        [&](const Range entries)
        { std::copy_n(other.data() + entries.begin, entries.size(), &result[entries.begin]); });
      return result;
    }

    Index size() const { return used.size(); }
    const Usage &usage() const { return used; }
    Number *data() { return memory.get(); }
    const Number *data() const { return memory.get(); }
    Number &operator[](const Index i) { return data()[i]; }
    const Number &operator[](const Index i) const { return data()[i]; }

    void set_zero()
    {
      used.for_each([this](const Range entries)
                    { std::fill_n(data() + entries.begin, entries.size(), Number(0)); });
    }

  private:
    static std::size_t bytes_for(const Index size) { return size * sizeof(Number) + 128; }

    Usage used;
    std::unique_ptr<Number, Release> memory;
  };
} // namespace SchwarzMG::internal
