#include "kernels/simd/buffer.h"

#include <sys/mman.h>

#include <cstdint>
#include <cstring>
#include <new>

namespace SchwarzMG::internal
{
  namespace
  {
    constexpr std::align_val_t alignment{64};
    constexpr std::size_t page = 4096;
    constexpr std::size_t huge_page = std::size_t(2) << 20;

    bool is_mapped([[maybe_unused]] const std::size_t bytes)
    {
#ifdef __SANITIZE_ADDRESS__
      return false; // AddressSanitizer guards the heap only.
#else
      return bytes >= huge_page / 2;
#endif
    }

    char *next_multiple(char *position, const std::size_t step)
    {
      return position + (step - reinterpret_cast<std::uintptr_t>(position) % step) % step;
    }

    /// A last huge page is taken if it is half full, since small pages cost far more time.
    std::size_t mapped_size(const std::size_t bytes)
    {
      const std::size_t step = bytes % huge_page >= huge_page / 2 ? huge_page : page;
      return (bytes + step - 1) / step * step;
    }

    /// Fresh pages, from the start of a huge one.
    char *map(const std::size_t size)
    {
      void *mapping =
        mmap(nullptr, size + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      if (mapping == MAP_FAILED)
        throw std::bad_alloc();
      char *first = static_cast<char *>(mapping);
      char *start = next_multiple(first, huge_page);
      if (start > first)
        munmap(first, start - first);
      munmap(start + size, first + huge_page - start);
      return start;
    }
  } // namespace

  void prefer_huge_pages([[maybe_unused]] void *memory, [[maybe_unused]] const std::size_t bytes)
  {
#ifdef MADV_HUGEPAGE
    char *first = static_cast<char *>(memory);
    if (char *start = next_multiple(first, page); bytes >= huge_page)
      madvise(start, (first + bytes - start) / page * page, MADV_HUGEPAGE);
#endif
  }

  void *allocate_zeroed(const std::size_t bytes, const Usage &usage, const std::size_t entry_size)
  {
    if (!is_mapped(bytes))
      return std::memset(::operator new(bytes, alignment), 0, bytes);
    const std::size_t size = mapped_size(bytes);
    char *memory = map(size);
    if (usage.is_whole())
      prefer_huge_pages(memory, size);
    else
      usage.for_each(
        [&](const Range entries)
        { prefer_huge_pages(memory + entries.begin * entry_size, entries.size() * entry_size); });

    // The system clears a page when it is touched.
    usage.for_each(
      [&](const Range entries)
      {
        for (std::size_t i = entries.begin * entry_size; i < entries.end * entry_size; i += page)
          *static_cast<volatile char *>(memory + i) = 0;
      });
    return memory;
  }

  void Release::operator()(void *memory) const
  {
    if (is_mapped(bytes))
      munmap(memory, mapped_size(bytes));
    else
      ::operator delete(memory, alignment);
  }
} // namespace SchwarzMG::internal
