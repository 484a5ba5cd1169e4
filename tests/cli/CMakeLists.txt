find_package(nlohmann_json REQUIRED)

add_compile_options(-O0)
scoria_add_tests(cli scoria_cache scoria_compiler_identity scoria_validator_identity scoria_harness
                 nlohmann_json::nlohmann_json)
target_compile_definitions(test_cli PRIVATE FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures/"
                                            COMMAND="$<TARGET_FILE:scoria>")
add_dependencies(test_cli scoria)

add_executable(fleet_suite suite/main.cpp)
target_link_libraries(fleet_suite PRIVATE scoria_harness)

function(add_python_tests name)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_property(TEST ${name} PROPERTY ENVIRONMENT
    BUILD_FOLDER=${PROJECT_BINARY_DIR} PROJECT_VERSION=${PROJECT_VERSION}
    PROCESSOR=${CMAKE_SYSTEM_PROCESSOR} CMAKE=${CMAKE_COMMAND} CPACK=${CMAKE_CPACK_COMMAND})
endfunction()
# These load the driver into programs that have no sanitizer's runtime.
if(NOT SCORIA_SANITIZE)
  add_python_tests(run_and_info)
  add_python_tests(packages)
  add_python_tests(fleet_cache)
  add_python_tests(fleet_job)
endif()
