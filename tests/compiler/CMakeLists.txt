add_compile_options(-O0)  # The tests' own code is not where their time goes.
scoria_add_tests(compiler scoria_compiler_front scoria_compiler_identity scoria_harness)
add_dependencies(test_compiler scoria_compiler_module scoria_cross_compiler_module)
target_sources(test_compiler PRIVATE ${PROJECT_SOURCE_DIR}/icd/stages/executable_memory.cpp)
