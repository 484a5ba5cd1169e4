add_compile_options(-O0)
scoria_add_tests(sharing scoria_api_support)
add_dependencies(test_sharing vulkan_scoria)
