add_subdirectory(demo)
add_subdirectory(path_tracer)
