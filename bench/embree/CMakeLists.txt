# Optional: Debian 12 has Embree 3, and later releases Embree 4.
find_library(EMBREE_LIBRARY NAMES embree4 embree3)
if(EMBREE_LIBRARY)
  add_executable(bench_embree main.cpp ../scenes/ray_world.cpp)
  target_link_libraries(bench_embree PRIVATE scoria_harness glm::glm ${EMBREE_LIBRARY})
endif()
