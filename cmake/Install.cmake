# The installed tree. Every path in it is relative, so it can be moved.

add_custom_target(product)  # Builds what is installed, and no test or benchmark.
add_dependencies(product vulkan_scoria scoria scoria_demo)

# The driver and the command look for the rest beside themselves, as they do in the build folder.
install(TARGETS vulkan_scoria scoria_compiler_module scoria_cross_compiler_module
                scoria_validator_module scoria
        DESTINATION lib/scoria)
install(FILES ${PROJECT_BINARY_DIR}/scoria_icd.json DESTINATION lib/scoria)
# Debian 12 has no static astcenc, and each release gives the shared one another name.
find_package(astcenc REQUIRED)
get_target_property(astcenc astcenc::astcenc NAME)  # On Debian 13 it is an alias.
install(IMPORTED_RUNTIME_ARTIFACTS ${astcenc} LIBRARY DESTINATION lib/scoria)
install(CODE "execute_process(COMMAND \"${Python3_EXECUTABLE}\"
  \"${CMAKE_CURRENT_LIST_DIR}/older_astcenc.py\"
  \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/lib/scoria/$<TARGET_FILE_NAME:${astcenc}>\"
  COMMAND_ERROR_IS_FATAL ANY)")

file(CREATE_LINK ../lib/scoria/scoria ${PROJECT_BINARY_DIR}/cli/scoria_link SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/cli/scoria_link DESTINATION bin RENAME scoria)
install(PROGRAMS $<TARGET_FILE:scoria_demo> DESTINATION bin RENAME scoria-demo)
install(FILES ${PROJECT_BINARY_DIR}/icd/icd.d/scoria_icd.json DESTINATION share/vulkan/icd.d)

install(FILES README.md LICENSE DESTINATION share/doc/scoria)
install(DIRECTORY docs DESTINATION share/doc/scoria)

# Installs the notice of a library whose code is in the tree, from the Debian package that gave it.
function(install_notice library package)
  set(prefix ${ARGN} /usr)
  list(GET prefix 0 prefix)
  set(notice ${prefix}/share/doc/${package}/copyright)
  if(EXISTS ${notice})
    file(REAL_PATH ${notice} notice)
    install(FILES ${notice} DESTINATION share/doc/scoria/licenses RENAME ${library}.txt)
  else()
    message(WARNING "There is no ${notice}. Add the licence of ${library} to what you distribute.")
  endif()
endfunction()
install_notice(astcenc libastcenc-dev)
install_notice(CLI11 libcli11-dev)
install_notice(GLM libglm-dev)
install_notice(Highway libhwy-dev)
install_notice(libstdc++ libstdc++6)
install_notice(LLVM llvm-19-dev)
install_notice(nlohmann-json nlohmann-json3-dev)
install_notice(SPIRV-Cross libspirv-cross-c-shared-dev)
install_notice(SPIRV-Headers spirv-headers ${SCORIA_SPIRV_HEADERS_PREFIX})
install_notice(SPIRV-Tools spirv-tools-dev ${SCORIA_SPIRV_TOOLS_PREFIX})
install_notice(stb libstb-dev)
install_notice(Vulkan-Headers libvulkan-dev ${SCORIA_VULKAN_HEADERS_PREFIX})
install_notice(xxHash libxxhash-dev)
install_notice(zlib zlib1g-dev)
install_notice(zstd libzstd-dev)
