add_compile_options(-O0)

# The tests make Wayland windows through xdg-shell. The driver needs only the core protocol.
find_program(SCORIA_WAYLAND_SCANNER wayland-scanner REQUIRED)
find_file(SCORIA_XDG_SHELL xdg-shell.xml PATHS ${CMAKE_SYSTEM_PREFIX_PATH}
          PATH_SUFFIXES share/wayland-protocols/stable/xdg-shell REQUIRED)
add_custom_command(
  OUTPUT xdg-shell-client.h xdg-shell.c
  COMMAND ${SCORIA_WAYLAND_SCANNER} client-header ${SCORIA_XDG_SHELL} xdg-shell-client.h
  COMMAND ${SCORIA_WAYLAND_SCANNER} private-code ${SCORIA_XDG_SHELL} xdg-shell.c
  DEPENDS ${SCORIA_XDG_SHELL})
add_library(scoria_xdg_shell STATIC xdg-shell-client.h xdg-shell.c)
target_include_directories(scoria_xdg_shell SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(scoria_xdg_shell PUBLIC wayland-client)

scoria_add_tests(presentation scoria_api_support scoria_xdg_shell stb xcb X11 X11-xcb
                 ${CMAKE_DL_LIBS})
add_dependencies(test_presentation vulkan_scoria)
