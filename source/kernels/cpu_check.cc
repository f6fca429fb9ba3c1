// Ends the process with a message, before any other code of the library runs, if the build is for a
// newer CPU than this one. The function itself uses the oldest instructions only.

#if defined(__x86_64__) && defined(__SSE4_2__)

#include <unistd.h>

#include <cstdio>

namespace
{
  __attribute__((constructor(101), target("arch=x86-64"))) void check_cpu()
  {
    __builtin_cpu_init();
    const char *missing = nullptr;
#define SCHWARZMG_NEED(name) missing = __builtin_cpu_supports(name) ? missing : (name)
    SCHWARZMG_NEED("sse4.2");
#ifdef __AVX__
    SCHWARZMG_NEED("avx");
#endif
#ifdef __FMA__
    SCHWARZMG_NEED("fma");
#endif
#ifdef __FMA4__
    SCHWARZMG_NEED("fma4");
#endif
#ifdef __BMI2__
    SCHWARZMG_NEED("bmi2");
#endif
#ifdef __AVX2__
    SCHWARZMG_NEED("avx2");
#endif
#ifdef __GFNI__
    SCHWARZMG_NEED("gfni");
#endif
#ifdef __AVX512VBMI2__
    SCHWARZMG_NEED("avx512vbmi2");
#endif
#ifdef __AVX512VBMI__
    SCHWARZMG_NEED("avx512vbmi");
#endif
#ifdef __AVX512BW__
    SCHWARZMG_NEED("avx512bw");
#endif
#ifdef __AVX512DQ__
    SCHWARZMG_NEED("avx512dq");
#endif
#ifdef __AVX512VL__
    SCHWARZMG_NEED("avx512vl");
#endif
#ifdef __AVX512F__
    SCHWARZMG_NEED("avx512f");
#endif
    if (missing == nullptr)
      return;
    std::fprintf(stderr,
                 "Error: SchwarzMG was built for a CPU with %s, which this one lacks. Build it on "
                 "this machine, or with -DSCHWARZMG_CPU=portable.\n",
                 missing);
    _exit(3);
  }
} // namespace

#endif
