if(SCHWARZMG_CPU STREQUAL "portable")
  set(SCHWARZMG_CPU_FLAGS "")
else()
  set(SCHWARZMG_CPU_FLAGS -march=${SCHWARZMG_CPU})
endif()

# The flags of everything that sees our internal headers. None reaches a user of the library.
function(schwarzmg_configure target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/source)
  target_include_directories(${target} SYSTEM PRIVATE ${SCHWARZMG_XSIMD_INCLUDE})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_compile_options(${target} PRIVATE
    ${SCHWARZMG_DEALII_FLAGS} ${SCHWARZMG_CPU_FLAGS} -Wall -Wextra -fopenmp-simd)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_compile_options(${target} PRIVATE -mprefer-vector-width=512)
  endif()
  if(SCHWARZMG_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# A line stays in registers only if GCC unrolls the loops over it completely.
set(SCHWARZMG_KERNEL_FLAGS "")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(SCHWARZMG_KERNEL_FLAGS --param=max-completely-peel-times=64
    --param=max-completely-peeled-insns=1200)
  # Its tuning for AMD parks pointers in vector registers, which slows the operator by a fifth.
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND SCHWARZMG_KERNEL_FLAGS -mtune=icelake-server)
  endif()
endif()
