file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(scoria_common STATIC ${sources})
target_link_libraries(scoria_common PUBLIC Khronos::Headers Threads::Threads)
