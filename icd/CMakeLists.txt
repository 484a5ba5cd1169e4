set(generated structure_types.hpp extensions.hpp entry_points.hpp entry_points.cpp
              capabilities.hpp capabilities.cpp)
list(TRANSFORM generated PREPEND ${CMAKE_CURRENT_BINARY_DIR}/generated/)
add_custom_command(
  OUTPUT ${generated}
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/tables/generate.py ${SCORIA_VK_XML}
          ${CMAKE_CURRENT_BINARY_DIR}/generated
  DEPENDS tables/generate.py tables/registry.py tables/extensions.txt ${SCORIA_VK_XML}
  COMMENT "Generating tables from vk.xml")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(vulkan_scoria MODULE ${sources} ${generated})
target_include_directories(vulkan_scoria PRIVATE ${PROJECT_BINARY_DIR})
target_compile_definitions(vulkan_scoria PRIVATE VK_NO_PROTOTYPES)
target_link_libraries(vulkan_scoria PRIVATE
  scoria_cache scoria_compiler_front scoria_compiler_identity scoria_validator_identity
  scoria_rasterizer scoria_common ${CMAKE_DL_LIBS})
scoria_isolate(vulkan_scoria)
target_link_options(vulkan_scoria PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:-Bsymbolic)
if(NOT SCORIA_SANITIZE)
  target_link_options(vulkan_scoria PRIVATE LINKER:--no-undefined)
endif()
set_source_files_properties(physical/properties.cpp PROPERTIES COMPILE_DEFINITIONS
  "SCORIA_VERSION=\"${PROJECT_VERSION}\";SCORIA_VERSION_PARTS=${PROJECT_VERSION_MAJOR},${PROJECT_VERSION_MINOR},${PROJECT_VERSION_PATCH}")

# The driver opens these at run time, from its own folder.
add_dependencies(vulkan_scoria scoria_compiler_module scoria_validator_module)

function(write_manifest path library_folder)
  set(api_version 1.4.348)
  configure_file(${PROJECT_SOURCE_DIR}/icd.json.in ${path} @ONLY)
endfunction()
write_manifest(${PROJECT_BINARY_DIR}/scoria_icd.json .)
write_manifest(${PROJECT_BINARY_DIR}/icd/icd.d/scoria_icd.json ../../../lib/scoria)
