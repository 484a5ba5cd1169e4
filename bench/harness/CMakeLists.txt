file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(scoria_harness STATIC ${sources})
target_link_libraries(scoria_harness PUBLIC Khronos::Headers Threads::Threads)

set(testing ${SCORIA_KHRONOS}/testing/usr)
set(libraries ${testing}/lib/${CMAKE_LIBRARY_ARCHITECTURE})
if(EXISTS ${libraries}/libglslang.a)
  # Debian testing's glslang, loader and layer need its C and C++ libraries. So a program with the
  # harness starts under testing's dynamic linker, and finds these first. The path is in the program
  # and not in its environment, so whatever it runs is left alone.
  file(GLOB dynamic_linker ${libraries}/ld-linux*.so.*)
  set(archives glslang glslang-default-resource-limits SPIRV-Tools-opt SPIRV-Tools)
  list(TRANSFORM archives REPLACE .+ ${libraries}/lib\\0.a)
  target_include_directories(scoria_harness SYSTEM PRIVATE ${testing}/include)
  target_link_libraries(scoria_harness PUBLIC ${archives} ${libraries}/libvulkan.so.1
    ${libraries}/libstdc++.so.6 ${libraries}/libgcc_s.so.1 ${libraries}/libm.so.6
    ${libraries}/libc.so.6 ${dynamic_linker})
  target_link_options(scoria_harness INTERFACE LINKER:--dynamic-linker=${dynamic_linker}
                      LINKER:--disable-new-dtags LINKER:-rpath=${libraries})
  set_source_files_properties(toolkit.cpp PROPERTIES COMPILE_DEFINITIONS
                              TESTING_LAYERS="${testing}/share/vulkan/explicit_layer.d")
else()
  foreach(package SPIRV-Tools SPIRV-Tools-opt SPIRV-Tools-link glslang)
    find_package(${package} REQUIRED HINTS ${SCORIA_SPIRV_TOOLS_PREFIX})
  endforeach()
  target_link_libraries(scoria_harness PUBLIC Khronos::Loader PRIVATE
    glslang::SPIRV glslang::glslang glslang::glslang-default-resource-limits Khronos::SPIRV-Tools)
endif()
