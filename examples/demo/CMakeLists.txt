find_package(glm REQUIRED)
find_library(STB_LIBRARY stb REQUIRED)

# Each shader becomes a header that holds its SPIR-V: scene.vert gives the array scene_vert.
foreach(shader scene.vert scene.frag shadow.vert)
  string(REPLACE "." "_" array ${shader})
  add_custom_command(
    OUTPUT ${shader}.h
    COMMAND Vulkan::glslangValidator --quiet --target-env vulkan1.3 --vn ${array} -o ${shader}.h
            ${CMAKE_CURRENT_SOURCE_DIR}/shaders/${shader}
    DEPENDS shaders/${shader} shaders/constants.glsl)
  list(APPEND shader_headers ${shader}.h)
endforeach()

add_executable(scoria_demo gpu.cpp main.cpp pipelines.cpp renderer.cpp scene.cpp ${shader_headers})
set_target_properties(scoria_demo PROPERTIES OUTPUT_NAME demo)
target_include_directories(scoria_demo PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(scoria_demo PRIVATE Vulkan::Vulkan glm::glm ${STB_LIBRARY})
