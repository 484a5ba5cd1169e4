scoria_add_tests(properties scoria_rasterizer)
# The models run for every texel, so they need some optimization; more would only slow the build.
target_compile_options(test_properties PRIVATE -O1)
