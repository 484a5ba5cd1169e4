find_package(spirv_cross_core REQUIRED)
find_package(spirv_cross_glsl REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
file(GLOB headers CONFIGURE_DEPENDS *.hpp)

# Whatever can change a record goes into the identity.
get_target_property(cross_library spirv-cross-core LOCATION)
set(identity_inputs ${sources} ${headers} ${PROJECT_SOURCE_DIR}/common/abi/verdict.hpp
                    ${PROJECT_SOURCE_DIR}/compiler/remark_sets.hpp
                    ${PROJECT_SOURCE_DIR}/cache/verdict_entry.cpp ${SCORIA_SPIRV_TOOLS_FILE}
                    ${cross_library})
add_custom_command(OUTPUT identity.cpp
  COMMAND ${CMAKE_COMMAND} "-DINPUTS=${identity_inputs}"
          -P ${CMAKE_CURRENT_SOURCE_DIR}/make_identity.cmake
  DEPENDS make_identity.cmake ${identity_inputs}
  COMMENT "Hashing the validator's sources" VERBATIM)
add_library(scoria_validator_identity STATIC identity.cpp)
target_link_libraries(scoria_validator_identity PUBLIC scoria_common)

add_library(scoria_validator OBJECT ${sources})
target_link_libraries(scoria_validator PUBLIC
  scoria_validator_identity Khronos::SPIRV-Tools spirv-cross-glsl spirv-cross-core)

add_library(scoria_validator_module MODULE)
set_target_properties(scoria_validator_module PROPERTIES OUTPUT_NAME scoria_validator
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_libraries(scoria_validator_module PRIVATE scoria_validator)
scoria_isolate(scoria_validator_module)
# Hidden, so that an application's own copy of these libraries never mixes with ours.
target_link_options(scoria_validator_module PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map )
