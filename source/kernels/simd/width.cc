#include "kernels/simd/width.h"

#include "base/text.h"

#include <schwarzmg/base/exceptions.h>

#include <cstdlib>
#include <vector>

namespace SchwarzMG::internal
{
  namespace
  {
    /// Those that both the build and the CPU have, from the narrowest.
    std::vector<Index> usable_widths()
    {
#ifdef SCHWARZMG_PORTABLE
      std::vector<Index> widths = {128};
      if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
      {
        widths.push_back(256);
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
            __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
          widths.push_back(512);
      }
      return widths;
#else
      return {SCHWARZMG_SIMD_BITS};
#endif
    }

    Index choose_width()
    {
      const std::vector<Index> widths = usable_widths();
      const char *wanted = std::getenv("SCHWARZMG_SIMD_BITS");
      if (wanted == nullptr || *wanted == '\0')
        return widths.back();
      std::string list;
      for (const Index bits : widths)
      {
        if (std::to_string(bits) == wanted)
          return bits;
        list += text(list.empty() ? "" : ", ", bits);
      }
      throw InvalidInput(text("The environment variable SCHWARZMG_SIMD_BITS is \"", wanted,
                              "\", but this build on this CPU has only ", list,
                              ". Unset it. Only a build with SCHWARZMG_CPU=portable has several."));
    }
  } // namespace

  Index simd_bits_in_use()
  {
    static const Index bits = choose_width();
    return bits;
  }
} // namespace SchwarzMG::internal
