# The driver inside other programs.
add_compile_options(-O0)
add_executable(test_guest hangs.cpp containers.cpp)
target_link_libraries(test_guest PRIVATE scoria_api_support)
add_dependencies(test_guest vulkan_scoria)
# Given only exclusions, Catch2 2 would run the hidden cases too, which are for child processes.
add_test(NAME guest COMMAND test_guest ~[valgrind]~[.])

# These are about the ordinary driver, with no sanitizer built into it.
if(NOT SCORIA_SANITIZE)
  target_sources(test_guest PRIVATE hosts.cpp)
  add_subdirectory(hosts)
  add_test(NAME guest_valgrind COMMAND test_guest [valgrind])
endif()
