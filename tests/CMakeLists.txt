find_package(Catch2 REQUIRED)

add_library(scoria_test_main STATIC support/main.cpp)
target_link_libraries(scoria_test_main PUBLIC Catch2::Catch2)
target_compile_options(scoria_test_main PRIVATE -O0)  # Optimizing Catch2 takes long and gains nothing.
if(CMAKE_CROSSCOMPILING)
  target_compile_definitions(scoria_test_main PUBLIC TEST_EMULATED)
endif()

# Makes the program test_<name> from the sources in the calling folder.
function(scoria_add_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE scoria_test_main ${ARGN})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
