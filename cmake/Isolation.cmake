# Links one of the driver's libraries so that it shares as little as it can with the program that
# loads it. docs/guest.md has the reasons.
function(scoria_isolate target)
  # The loader closes a driver after each instance, but threads may still run its code, and LLVM
  # cannot be set up twice without leaking.
  target_link_options(${target} PRIVATE LINKER:-z,nodelete)
  # See common/system/static_destructors.cpp.
  target_link_options(${target} PRIVATE LINKER:--wrap=__cxa_atexit
                                        LINKER:--undefined=__wrap___cxa_atexit)
  target_link_libraries(${target} PRIVATE scoria_common)
  # A sanitizer that is built in must see each operator new and each throw.
  if(NOT SCORIA_SANITIZE)
    target_link_options(${target} PRIVATE -static-libstdc++ LINKER:--undefined=__cxa_pure_virtual)
    target_sources(${target} PRIVATE ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/older_runtime.cpp)
  endif()
endfunction()
