add_compile_options(-O0)
scoria_add_tests(presentation scoria_api_support stb xcb X11 X11-xcb)
add_dependencies(test_presentation vulkan_scoria)
