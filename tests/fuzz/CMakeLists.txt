# libFuzzer targets; docs/caches.md says how to run them. Without SCORIA_FUZZ they are only
# compiled, so that they keep up with the code that they call.
option(SCORIA_FUZZ "Build libFuzzer programs; needs Clang" OFF)

function(scoria_add_fuzzer name)
  if(SCORIA_FUZZ)
    add_executable(fuzz_${name} ${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    foreach(target fuzz_${name} ${ARGN})
      target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
    endforeach()
  else()
    add_library(fuzz_${name} OBJECT ${name}.cpp)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
endfunction()

scoria_add_fuzzer(blob scoria_cache scoria_common)
scoria_add_fuzzer(spirv scoria_validator scoria_compiler_front)
target_link_libraries(fuzz_spirv PRIVATE scoria_compiler_identity)
add_dependencies(fuzz_spirv scoria_compiler_module)
target_sources(fuzz_spirv PRIVATE ${PROJECT_SOURCE_DIR}/icd/shaders/module_identifier.cpp)
