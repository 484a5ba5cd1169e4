find_program(SCORIA_LLVM_CONFIG llvm-config-19 REQUIRED)

function(ask_llvm_config result)
  execute_process(COMMAND ${SCORIA_LLVM_CONFIG} ${ARGN} OUTPUT_VARIABLE answer
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  separate_arguments(answer UNIX_COMMAND "${answer}")
  set(${result} ${answer} PARENT_SCOPE)
endfunction()
ask_llvm_config(llvm_version --version)
ask_llvm_config(llvm_headers --includedir)
ask_llvm_config(llvm_libraries --link-static --libfiles mcdisassembler
                x86codegen x86disassembler aarch64codegen aarch64disassembler)
list(TRANSFORM llvm_headers PREPEND "${CMAKE_SYSROOT}")
list(TRANSFORM llvm_libraries PREPEND "${CMAKE_SYSROOT}")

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
add_library(scoria_compiler_module MODULE ${module_sources})
set_target_properties(scoria_compiler_module PROPERTIES OUTPUT_NAME scoria_compiler
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_include_directories(scoria_compiler_module SYSTEM PRIVATE ${llvm_headers})
target_link_libraries(scoria_compiler_module PRIVATE
  scoria_compiler_front scoria_compiler_identity ${llvm_libraries} ${SCORIA_ZLIB} ${SCORIA_ZSTD})
scoria_isolate(scoria_compiler_module)
target_link_options(scoria_compiler_module PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--as-needed)

add_subdirectory(validator)
