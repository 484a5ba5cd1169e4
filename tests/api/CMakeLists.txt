# Tests that reach the driver through the Vulkan loader. A source named <part>_*.cpp goes into the
# program test_api_<part>, and the others into test_api.

# Test bodies are long and run once, so optimizing them costs more time than it saves.
add_compile_options(-O0)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(scoria_api_support OBJECT ${support})
target_link_libraries(scoria_api_support PUBLIC scoria_harness scoria_test_main scoria_common)

function(scoria_add_api_tests name)
  if(NOT ARGN)
    return()
  endif()
  add_executable(test_${name} ${ARGN})
  target_link_libraries(test_${name} PRIVATE scoria_api_support)
  if(TARGET vulkan_scoria)
    add_dependencies(test_${name} vulkan_scoria)
  endif()
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(part shader raster texel cache)
  file(GLOB part_sources CONFIGURE_DEPENDS ${part}_*.cpp)
  list(REMOVE_ITEM sources "" ${part_sources})
  scoria_add_api_tests(api_${part} ${part_sources})
endforeach()

cmake_path(REPLACE_FILENAME SCORIA_VK_XML profiles/VP_KHR_roadmap.json OUTPUT_VARIABLE profiles)
if(EXISTS ${profiles})
  add_custom_command(OUTPUT roadmap.cpp
    COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/roadmap/generate.py
            ${profiles} ${SCORIA_VK_XML} roadmap.cpp
    DEPENDS roadmap/generate.py ${profiles} ${SCORIA_VK_XML}
    COMMENT "Generating checks of the roadmap profiles" VERBATIM)
  list(APPEND sources ${CMAKE_CURRENT_BINARY_DIR}/roadmap.cpp)
else()
  message(WARNING "There is no ${profiles}, so the roadmap profiles will not be checked")
endif()
scoria_add_api_tests(api ${sources})

# Most of these draw too little for their shaders to be compiled otherwise.
foreach(name api_shader api_raster api_texel)
  add_test(NAME ${name}_compiled COMMAND test_${name})
  set_tests_properties(${name}_compiled PROPERTIES ENVIRONMENT SCORIA_COMPILE=eager)
endforeach()

target_compile_definitions(test_api_cache PRIVATE FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures/")
add_dependencies(test_api_cache scoria)
