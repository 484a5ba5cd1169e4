find_package(nlohmann_json REQUIRED)

add_compile_options(-O0)
scoria_add_tests(cli scoria_cache scoria_compiler_identity scoria_validator_identity scoria_harness
                 nlohmann_json::nlohmann_json)
target_compile_definitions(test_cli PRIVATE FIXTURES="${PROJECT_SOURCE_DIR}/tests/fixtures/"
                                            COMMAND="$<TARGET_FILE:scoria>")
add_dependencies(test_cli scoria)
