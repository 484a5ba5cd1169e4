# Compiles GLSL into headers for a target: scene.vert gives scene.vert.h, with the array scene_vert.
function(scoria_embed_shaders target)
  foreach(source IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source FILENAME name)
    cmake_path(GET source PARENT_PATH folder)
    string(REPLACE "." "_" array ${name})
    file(GLOB includes CONFIGURE_DEPENDS ${folder}/*.glsl)
    add_custom_command(
      OUTPUT ${name}.h
      COMMAND ${SCORIA_GLSLANG} --quiet --target-env vulkan1.3 --vn ${array} -o ${name}.h
              ${source}
      DEPENDS ${source} ${includes})
    target_sources(${target} PRIVATE ${name}.h)
  endforeach()
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endfunction()
