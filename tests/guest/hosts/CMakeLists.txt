# Small Vulkan programs that stand for the applications which load the driver. They go in
# build/hosts/.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/hosts)

foreach(shader reverse.comp picture.vert picture.frag)
  add_custom_command(
    OUTPUT shaders/${shader}.inc
    COMMAND ${SCORIA_GLSLANG} --quiet --target-env vulkan1.2 -x -o shaders/${shader}.inc
            ${CMAKE_CURRENT_SOURCE_DIR}/shaders/${shader}
    DEPENDS shaders/${shader})
  list(APPEND shaders ${CMAKE_CURRENT_BINARY_DIR}/shaders/${shader}.inc)
endforeach()
add_custom_target(host_shaders DEPENDS ${shaders})
include_directories(${CMAKE_CURRENT_BINARY_DIR})

function(add_host name source)
  add_executable(host_${name} ${source})
  set_target_properties(host_${name} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(host_${name} PRIVATE Khronos::Headers Threads::Threads ${CMAKE_DL_LIBS} ${ARGN})
  add_dependencies(host_${name} host_shaders)
  add_dependencies(test_guest host_${name})
endfunction()

add_host(threaded threaded.cpp)
add_host(exiting exiting.cpp)
add_host(cycling cycling.cpp)
add_host(strict_allocator strict_allocator.cpp)
set_target_properties(host_strict_allocator PROPERTIES ENABLE_EXPORTS ON)

find_library(SCORIA_OTHER_LLVM NAMES libLLVM-15.so.1 libLLVM-14.so.1 libLLVM-17.so.1 libLLVM.so.18.1)
find_library(SCORIA_SAME_LLVM NAMES libLLVM.so.19.1)
add_host(opening_llvm other_llvm.cpp Khronos::SPIRV-Tools)
set_target_properties(host_opening_llvm PROPERTIES ENABLE_EXPORTS ON)
if(SCORIA_OTHER_LLVM)
  add_host(linking_llvm other_llvm.cpp Khronos::SPIRV-Tools -Wl,--no-as-needed ${SCORIA_OTHER_LLVM})
  set_target_properties(host_linking_llvm PROPERTIES ENABLE_EXPORTS ON)
endif()
target_compile_definitions(test_guest PRIVATE OTHER_LLVM="${SCORIA_OTHER_LLVM}"
                                              SAME_LLVM="${SCORIA_SAME_LLVM}")

if(CMAKE_CROSSCOMPILING)
  return()
endif()

# Each compiler has its own runtimes. The C drivers leave the C++ library out.
find_program(SCORIA_C_COMPILER_clang NAMES clang-19 clang)
find_program(SCORIA_C_COMPILER_gcc NAMES gcc)
foreach(compiler clang gcc)
  foreach(sanitizer address thread)
    set(program ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/threaded_${compiler}_${sanitizer})
    if(SCORIA_C_COMPILER_${compiler})
      add_custom_command(
        OUTPUT ${program}
        COMMAND ${SCORIA_C_COMPILER_${compiler}} -x c++ -std=c++20 -fno-exceptions -pthread
                -fsanitize=${sanitizer} -I${PROJECT_SOURCE_DIR} -I${CMAKE_CURRENT_BINARY_DIR}
                -isystem ${SCORIA_VULKAN_HEADERS_PREFIX}/include
                ${CMAKE_CURRENT_SOURCE_DIR}/threaded.cpp -o ${program}
        DEPENDS threaded.cpp loader.hpp gpu.hpp jobs.hpp ${shaders})
      list(APPEND sanitized_programs ${program})
    endif()
  endforeach()
endforeach()
add_custom_target(sanitized_hosts DEPENDS ${sanitized_programs})
add_dependencies(sanitized_hosts host_shaders)
add_dependencies(test_guest sanitized_hosts)
