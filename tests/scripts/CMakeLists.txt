add_test(NAME run_cts COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_run_cts.py)
