add_subdirectory(harness)

find_package(glm REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(STB_LIBRARY stb REQUIRED)

file(GLOB scenes CONFIGURE_DEPENDS scenes/*.cpp)
add_executable(scoria_bench chart.cpp main.cpp measure.cpp output.cpp report.cpp ${scenes})
target_link_libraries(scoria_bench
  PRIVATE scoria_harness glm::glm nlohmann_json::nlohmann_json ${STB_LIBRARY})
# Nothing in these is timed, and their libraries take long to optimize.
set_source_files_properties(chart.cpp main.cpp report.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_subdirectory(embree)
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/latency/CMakeLists.txt)
  add_subdirectory(latency)
endif()
