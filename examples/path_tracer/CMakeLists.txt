find_package(glm REQUIRED)

add_executable(scoria_path_tracer main.cpp room.cpp structures.cpp ../demo/gpu.cpp)
scoria_embed_shaders(scoria_path_tracer paths.comp)
set_target_properties(scoria_path_tracer PROPERTIES OUTPUT_NAME path_tracer)
target_link_libraries(scoria_path_tracer PRIVATE Khronos::Loader glm::glm ${SCORIA_STB})
