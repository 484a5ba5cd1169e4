scoria_add_tests(properties scoria_rasterizer)
# The models run for every texel, so they need some optimization; more would only slow the build.
target_compile_options(test_properties PRIVATE -O1)

# qemu-user keeps a table for every address that was ever mapped, so it must reuse them.
if(CMAKE_CROSSCOMPILING)
  set_tests_properties(properties PROPERTIES ENVIRONMENT QEMU_RESERVED_VA=128G)
endif()
