# The caches' own sources are built again here, so that every build runs them under ThreadSanitizer.
scoria_add_tests(cache_races scoria_common zstd)
foreach(name blob blob_file cache_folder disk_cache entry entry_file files size_tally store use_log
             use_times)
  target_sources(test_cache_races PRIVATE ${PROJECT_SOURCE_DIR}/cache/${name}.cpp)
endforeach()
if(NOT SCORIA_SANITIZE AND NOT CMAKE_CROSSCOMPILING)
  target_compile_options(test_cache_races PRIVATE -fsanitize=thread -g1)
  target_link_options(test_cache_races PRIVATE -fsanitize=thread)
endif()
