find_package(glm REQUIRED)

add_executable(scoria_demo gpu.cpp main.cpp pipelines.cpp renderer.cpp scene.cpp)
scoria_embed_shaders(scoria_demo shaders/scene.vert shaders/scene.frag shaders/shadow.vert)
set_target_properties(scoria_demo PROPERTIES OUTPUT_NAME demo)
target_link_libraries(scoria_demo PRIVATE Khronos::Loader glm::glm ${SCORIA_STB})
