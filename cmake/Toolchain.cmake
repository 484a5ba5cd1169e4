# Language level, warnings and output folders that every target shares.

option(SCORIA_WERROR "Treat compiler warnings as errors" OFF)
option(SCORIA_ASSERTIONS "Check the preconditions at the layers' borders" OFF)
set(SCORIA_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
set(SCORIA_ONLY_TIER "" CACHE STRING "Build the kernels of one tier only, for quicker rebuilds")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_FLAGS_DEBUG "-O1 -g")  # The kernels are unusable without inlining.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

find_program(SCORIA_CCACHE ccache)
if(SCORIA_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
                                  CCACHE_NOHASHDIR=1 ${SCORIA_CCACHE})
endif()

if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  set(SCORIA_AARCH64 ON)
  add_compile_options(-march=armv8-a -fsigned-char)
else()
  add_compile_options(-march=x86-64-v2)
endif()

include_directories(${PROJECT_SOURCE_DIR})
# Pixels must not depend on which multiplies and adds the host compiler chooses to fuse.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-strict-aliasing
                    -ffunction-sections -fdata-sections
                    -Wall -Wextra -Wno-missing-field-initializers -Wno-psabi)
add_link_options(LINKER:--gc-sections)
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  find_program(SCORIA_LLD ld.lld-19)
  if(SCORIA_LLD)
    add_link_options(--ld-path=${SCORIA_LLD})
  endif()
endif()
if(SCORIA_WERROR)
  add_compile_options(-Werror)
endif()
if(SCORIA_ASSERTIONS)
  add_compile_definitions(SCORIA_ASSERTIONS _GLIBCXX_ASSERTIONS)
endif()
if(SCORIA_SANITIZE)
  add_compile_options(-fsanitize=${SCORIA_SANITIZE} -fno-sanitize-recover=all -g1)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG")
  add_link_options(-fsanitize=${SCORIA_SANITIZE})
endif()

find_package(Threads REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

# Static where they can be, so that the packages need less and a host program's copies stay apart.
find_library(SCORIA_ZSTD NAMES libzstd.a zstd REQUIRED)
find_library(SCORIA_ZLIB NAMES libz.a z REQUIRED)
find_library(SCORIA_STB NAMES libstb.a stb REQUIRED)
