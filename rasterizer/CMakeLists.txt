# A *.simd.cpp file is compiled once for each tier; see simd/tier_scope.hpp.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
set(kernels ${sources})
list(FILTER kernels INCLUDE REGEX "\\.simd\\.cpp$")
list(FILTER sources EXCLUDE REGEX "\\.simd\\.cpp$")

find_package(astcenc REQUIRED)

add_library(scoria_rasterizer STATIC ${sources})
target_link_libraries(scoria_rasterizer PUBLIC scoria_common PRIVATE ${CMAKE_DL_LIBS})

# astcenc is opened at run time, so only its header and its name are taken here.
get_target_property(astcenc_headers astcenc::astcenc INTERFACE_INCLUDE_DIRECTORIES)
target_include_directories(scoria_rasterizer SYSTEM PRIVATE ${astcenc_headers})
set_source_files_properties(texels/compressed/astc.cpp PROPERTIES
  COMPILE_DEFINITIONS SCORIA_ASTCENC_FILE="$<TARGET_SONAME_FILE_NAME:astcenc::astcenc>")

set(tiers baseline avx2 avx512)
if(SCORIA_AARCH64)
  set(SCORIA_ONLY_TIER neon)
endif()
if(SCORIA_ONLY_TIER)
  set(tiers ${SCORIA_ONLY_TIER})
  target_compile_definitions(scoria_rasterizer PUBLIC SCORIA_ONLY_TIER=${SCORIA_ONLY_TIER})
endif()

set(definitions_baseline SCORIA_TIER_VALUE=kBaseline HWY_BASELINE_TARGETS=HWY_SSE4)
set(definitions_avx2 SCORIA_TIER_VALUE=kAvx2 HWY_BASELINE_TARGETS=HWY_AVX2)
set(definitions_avx512 SCORIA_TIER_VALUE=kAvx512 HWY_BASELINE_TARGETS=HWY_AVX3)
set(definitions_neon SCORIA_TIER_VALUE=kNeon)
foreach(tier IN LISTS tiers)
  add_library(scoria_kernels_${tier} OBJECT ${kernels})
  target_link_libraries(scoria_kernels_${tier} PRIVATE scoria_common)
  target_compile_definitions(scoria_kernels_${tier} PRIVATE
    SCORIA_TIER=${tier} ${definitions_${tier}}
    HWY_COMPILE_ONLY_STATIC HWY_DISABLE_PCLMUL_AES
    $<$<BOOL:${SCORIA_ONLY_TIER}>:SCORIA_ONLY_TIER=${SCORIA_ONLY_TIER}>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    # Plain loads must not become gather instructions, which are slower. See SCORIA_INLINE too.
    target_compile_options(scoria_kernels_${tier} PRIVATE $<$<NOT:$<BOOL:${SCORIA_AARCH64}>>:-mno-gather>
      "SHELL:-mllvm -inlinehint-threshold=100000" "SHELL:-mllvm -inline-cold-callsite-threshold=100000")
    # This pass widens the load of a broadcast, which then waits for the stores of its neighbours.
    target_compile_options(scoria_kernels_${tier} PRIVATE "SHELL:-mllvm -disable-vector-combine")
  endif()
  target_sources(scoria_rasterizer PRIVATE $<TARGET_OBJECTS:scoria_kernels_${tier}>)
endforeach()

if(TARGET scoria_kernels_avx2)
  # Tuned for x86-64-v2, each unaligned load and store of 32 bytes would be split in two.
  target_compile_options(scoria_kernels_avx2 PRIVATE -mtune=haswell)
endif()

# Clang would move the scalar address arithmetic of lookups into vectors, which adds latency.
set(sampling_kernels ${kernels})
list(FILTER sampling_kernels INCLUDE REGEX "/sampling/[^/]+$")
set_source_files_properties(${sampling_kernels} PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
