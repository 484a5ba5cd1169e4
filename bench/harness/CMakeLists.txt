find_package(SPIRV-Tools-opt REQUIRED)
find_package(SPIRV-Tools-link REQUIRED)
find_package(glslang REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(scoria_harness STATIC ${sources})
target_link_libraries(scoria_harness
  PUBLIC Vulkan::Vulkan Threads::Threads
  PRIVATE glslang::SPIRV glslang::glslang glslang::glslang-default-resource-limits
          SPIRV-Tools-static)
