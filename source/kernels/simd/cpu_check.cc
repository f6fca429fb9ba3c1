// Ends the process with a message if the build is for a newer CPU than this one. The check is the
// resolver of an indirect function, so the loader runs it before any library's initializers. Those
// of deal.II would else reach our copies of inline functions first.

#if defined(__x86_64__) && defined(__SSE4_2__)

#include <sys/syscall.h>
#include <unistd.h>

// The C library cannot be called yet, hence the bare system calls.
#define SCHWARZMG_NEED(name)                                                                       \
  if (!__builtin_cpu_supports(name))                                                               \
  {                                                                                                \
    static constexpr char message[] =                                                              \
      "Error: SchwarzMG was built for a CPU with " name                                            \
      ", which this one lacks. Build it on this machine, or with -DSCHWARZMG_CPU=portable.\n";     \
    long call = SYS_write;                                                                         \
    asm volatile("syscall"                                                                         \
                 : "+a"(call)                                                                      \
                 : "D"(STDERR_FILENO), "S"(message), "d"(sizeof(message) - 1)                      \
                 : "rcx", "r11", "memory");                                                        \
    asm volatile("syscall" : : "a"(SYS_exit_group), "D"(3));                                       \
    __builtin_unreachable();                                                                       \
  }

extern "C"
{
  using Procedure = void();

  __attribute__((visibility("hidden"), target("arch=x86-64"),
                 no_sanitize("address", "thread", "undefined"))) Procedure *
  schwarzmg_check_cpu()
  {
    __builtin_cpu_init();
    SCHWARZMG_NEED("sse4.2")
#ifdef __AVX__
    SCHWARZMG_NEED("avx")
#endif
#ifdef __FMA__
    SCHWARZMG_NEED("fma")
#endif
#ifdef __FMA4__
    SCHWARZMG_NEED("fma4")
#endif
#ifdef __BMI2__
    SCHWARZMG_NEED("bmi2")
#endif
#ifdef __AVX2__
    SCHWARZMG_NEED("avx2")
#endif
#ifdef __GFNI__
    SCHWARZMG_NEED("gfni")
#endif
#ifdef __AVX512VBMI2__
    SCHWARZMG_NEED("avx512vbmi2")
#endif
#ifdef __AVX512VBMI__
    SCHWARZMG_NEED("avx512vbmi")
#endif
#ifdef __AVX512BW__
    SCHWARZMG_NEED("avx512bw")
#endif
#ifdef __AVX512DQ__
    SCHWARZMG_NEED("avx512dq")
#endif
#ifdef __AVX512VL__
    SCHWARZMG_NEED("avx512vl")
#endif
#ifdef __AVX512F__
    SCHWARZMG_NEED("avx512f")
#endif
    return nullptr;
  }

  __attribute__((visibility("hidden"), ifunc("schwarzmg_check_cpu"))) void
  schwarzmg_cpu_is_checked();
  __attribute__((visibility("hidden"), used)) Procedure *schwarzmg_cpu_check =
    schwarzmg_cpu_is_checked;
}

#endif
