file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(scoria_cache STATIC ${sources})
target_link_libraries(scoria_cache PUBLIC scoria_common PRIVATE ${SCORIA_ZSTD})
