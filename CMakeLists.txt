cmake_minimum_required(VERSION 3.25)

# Clang makes better code from the 16-lane kernels, so it is the default where it is installed.
if(NOT DEFINED CMAKE_CXX_COMPILER AND NOT DEFINED ENV{CXX})
  find_program(SCORIA_CLANG clang++-19)
  if(SCORIA_CLANG)
    set(CMAKE_CXX_COMPILER ${SCORIA_CLANG})
  endif()
endif()

project(Scoria VERSION 0.1.0 DESCRIPTION "A Vulkan driver that runs on the CPU" LANGUAGES C CXX)

include(cmake/Toolchain.cmake)
include(cmake/Khronos.cmake)
include(cmake/Isolation.cmake)
include(cmake/Shaders.cmake)
include(CTest)

add_subdirectory(common)
add_subdirectory(cache)
add_subdirectory(compiler)
add_subdirectory(rasterizer)
add_subdirectory(icd)
add_subdirectory(cli)
add_subdirectory(examples)
add_subdirectory(bench)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()

include(cmake/Install.cmake)
include(cmake/Packages.cmake)
