find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(scoria ${sources})
scoria_embed_shaders(scoria driver/probe.comp)
target_compile_definitions(scoria PRIVATE SCORIA_VERSION="${PROJECT_VERSION}")
target_link_libraries(scoria PRIVATE
  scoria_cache scoria_compiler_identity scoria_validator_identity CLI11::CLI11 Threads::Threads
  nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
foreach(source IN ITEMS VULKAN_HEADERS SPIRV_HEADERS SPIRV_TOOLS)
  set_property(SOURCE driver/info.cpp APPEND PROPERTY COMPILE_DEFINITIONS
               SCORIA_${source}_VERSION="${SCORIA_${source}_VERSION}")
endforeach()
add_dependencies(scoria scoria_compiler_module scoria_cross_compiler_module scoria_validator_module)
# Parsing arguments takes no time to run, and optimising CLI11 takes long to build.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
