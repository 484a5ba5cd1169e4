add_test(NAME real_clients
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_real_clients.py)
