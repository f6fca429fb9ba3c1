#include "app/heap.h"

#include "base/machine/system.h"
#include "kernels/simd/buffer.h"

#include <malloc.h>

#include <algorithm>
#include <cstdlib>

namespace SchwarzMG::app
{
  void prepare_heap([[maybe_unused]] const double bytes)
  {
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
    if (internal::has_limited_address_space())
      return;

    constexpr int most = 1 << 30;
    constexpr int default_mappings = 65536;
    constexpr int largest_threshold = 32 << 20;
    const auto size = static_cast<int>(std::min<double>(bytes, most));

    // The block comes from the top of the heap, which keeps it and hands it out again.
    mallopt(M_MMAP_THRESHOLD, largest_threshold);
    mallopt(M_TRIM_THRESHOLD, size + largest_threshold);
    mallopt(M_MMAP_MAX, 0);
    if (void *block = std::malloc(size))
    {
      internal::prefer_huge_pages(block, size);
      std::free(block);
    }
    mallopt(M_MMAP_MAX, default_mappings);
#endif
  }

  void trim_heap()
  {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
  }
} // namespace SchwarzMG::app
