#include "kernels/buffer.h"

#include <sys/mman.h>

#include <cstring>
#include <new>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr std::align_val_t cache_line{64};

    bool is_mapped([[maybe_unused]] const std::size_t bytes)
    {
#ifdef __SANITIZE_ADDRESS__
      return false; // AddressSanitizer guards the heap only.
#else
      return bytes >= std::size_t(1) << 20;
#endif
    }
  } // namespace

  void *allocate_zeroed(const std::size_t bytes)
  {
    void *memory = nullptr;
    if (is_mapped(bytes))
    {
      memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      if (memory == MAP_FAILED)
        throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
      madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    }
    else
      memory = ::operator new(bytes, cache_line);
    return std::memset(memory, 0, bytes);
  }

  void Release::operator()(void *memory) const
  {
    if (is_mapped(bytes))
      munmap(memory, bytes);
    else
      ::operator delete(memory, cache_line);
  }
} // namespace SchwarzMG::internal
