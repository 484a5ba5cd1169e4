find_program(SCORIA_LLVM_CONFIG llvm-config-19 REQUIRED)

function(ask_llvm_config result)
  execute_process(COMMAND ${SCORIA_LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE answer
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${result} ${answer} PARENT_SCOPE)
endfunction()
ask_llvm_config(llvm_version --version)
ask_llvm_config(llvm_headers --includedir)
list(TRANSFORM llvm_headers PREPEND "${CMAKE_SYSROOT}")

# Whatever can change a byte of compiled code goes into the identity. Host compilers differ in the
# order in which they evaluate operands, and so in the order of the IR that they build.
file(GLOB_RECURSE identity_inputs CONFIGURE_DEPENDS *.cpp *.hpp)
list(FILTER identity_inputs EXCLUDE REGEX "/compiler/validator/")
foreach(name abi/descriptor.hpp abi/matrices.hpp abi/meshes.hpp abi/rays.hpp abi/shader_abi.hpp
             abi/slots.hpp abi/stage_binary.hpp abi/stage_binary.cpp abi/stage_key.hpp
             abi/stage_kinds.hpp abi/surface.hpp abi/texture.hpp lanes.hpp limits.hpp system/tier.hpp)
  list(APPEND identity_inputs ${PROJECT_SOURCE_DIR}/common/${name})
endforeach()
add_custom_command(OUTPUT identity.cpp
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/make_identity.py
          identity.cpp "${llvm_version} ${CMAKE_CXX_COMPILER_ID}" ${identity_inputs}
  DEPENDS make_identity.py ${identity_inputs}
  COMMENT "Hashing the compiler's sources" VERBATIM)
add_library(scoria_compiler_identity STATIC identity.cpp)
target_link_libraries(scoria_compiler_identity PUBLIC scoria_common)

# SPIR-V to optimised, analysed IR, and the interpreter. It needs no LLVM.
file(GLOB front_sources CONFIGURE_DEPENDS
     front_end.cpp ir/*.cpp spirv/*.cpp spirv/*/*.cpp passes/*.cpp interpreter/*.cpp)
add_library(scoria_compiler_front STATIC ${front_sources})
target_link_libraries(scoria_compiler_front PUBLIC scoria_common)
if(NOT SCORIA_AARCH64)
  # Tuned for x86-64-v2, their AVX2 versions would split each unaligned load and store in two.
  file(GLOB kernel_sources CONFIGURE_DEPENDS interpreter/*_kernels.cpp)
  set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS -mtune=haswell)
endif()

file(GLOB module_sources CONFIGURE_DEPENDS module.cpp codegen/*.cpp codegen/*/*.cpp)
add_library(scoria_codegen OBJECT ${module_sources})
target_include_directories(scoria_codegen SYSTEM PUBLIC ${llvm_headers})
target_link_libraries(scoria_codegen PUBLIC scoria_compiler_front scoria_compiler_identity)

# Makes lib<name>.so, which compiles for the tiers of one architecture.
function(add_compiler_module name architecture)
  ask_llvm_config(llvm_libraries --link-static --libfiles
                  ${architecture}codegen ${architecture}disassembler mcdisassembler)
  list(TRANSFORM llvm_libraries PREPEND "${CMAKE_SYSROOT}")
  add_library(${name}_module MODULE codegen/machine/architectures/${architecture}.cpp)
  set_target_properties(${name}_module PROPERTIES OUTPUT_NAME ${name}
                        LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  target_link_libraries(${name}_module PRIVATE
    scoria_codegen ${llvm_libraries} ${SCORIA_ZLIB} ${SCORIA_ZSTD})
  scoria_isolate(${name}_module)
  target_link_options(${name}_module PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--as-needed)
endfunction()
if(SCORIA_AARCH64)
  add_compiler_module(scoria_compiler aarch64)
  add_compiler_module(scoria_cross_compiler x86)
else()
  add_compiler_module(scoria_compiler x86)
  add_compiler_module(scoria_cross_compiler aarch64)
endif()

add_subdirectory(validator)
