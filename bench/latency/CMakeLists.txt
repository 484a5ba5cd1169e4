file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(bench_latency ${sources})
target_link_libraries(bench_latency PRIVATE scoria_harness scoria_cache)
