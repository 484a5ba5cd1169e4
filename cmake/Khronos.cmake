# Finds Vulkan-Headers, SPIRV-Headers and SPIRV-Tools, as the targets Khronos::Headers and
# Khronos::SPIRV-Tools. It takes the first copy that is new enough: in CMAKE_PREFIX_PATH, in
# $VULKAN_SDK, in what scripts/khronos brought, or in the system.
include(${CMAKE_CURRENT_LIST_DIR}/KhronosVersions.cmake)

set(SCORIA_KHRONOS ${PROJECT_SOURCE_DIR}/build/khronos CACHE PATH "What scripts/khronos brought")
set(khronos_prefixes ${CMAKE_PREFIX_PATH} $ENV{VULKAN_SDK} ${SCORIA_KHRONOS}/sdk /usr/local /usr)

function(read_VULKAN_HEADERS_version prefix)
  set(header ${prefix}/include/vulkan/vulkan_core.h)
  if(EXISTS ${header} AND EXISTS ${prefix}/share/vulkan/registry/vk.xml)
    file(STRINGS ${header} lines REGEX "^#define VK_HEADER_VERSION")
    if(lines MATCHES "VERSION ([0-9]+).*\\(0, ([0-9]+), ([0-9]+),")
      set(version ${CMAKE_MATCH_2}.${CMAKE_MATCH_3}.${CMAKE_MATCH_1} PARENT_SCOPE)
      set(witness ${header} PARENT_SCOPE)
    endif()
  endif()
endfunction()

function(read_SPIRV_HEADERS_version prefix)
  set(grammar ${prefix}/include/spirv/unified1/spirv.core.grammar.json)
  if(EXISTS ${grammar})
    file(STRINGS ${grammar} lines LIMIT_COUNT 3 REGEX "\"(m..or_version|revision)\"")
    string(REGEX MATCHALL "[0-9]+" numbers "${lines}")
    list(JOIN numbers . version)
    set(version ${version} PARENT_SCOPE)
    set(witness ${grammar} PARENT_SCOPE)
  endif()
endfunction()

function(read_SPIRV_TOOLS_version prefix)
  foreach(folder lib lib64 lib/${CMAKE_LIBRARY_ARCHITECTURE})
    set(library ${prefix}/${folder}/libSPIRV-Tools.a)
    if(EXISTS ${library} AND EXISTS ${prefix}/include/spirv-tools/libspirv.hpp)
      # Only the library itself says which version it is.
      file(STRINGS ${library} line LIMIT_COUNT 1 REGEX "SPIRV-Tools v[0-9]+\\.[0-9]+")
      string(REGEX MATCH "[0-9]+\\.[0-9]+" version "${line}")
      set(version ${version} PARENT_SCOPE)
      set(witness ${library} PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

# Sets SCORIA_<part>_PREFIX and _VERSION, and _FILE to the file that gave the version.
function(find_khronos part title)
  foreach(prefix IN LISTS khronos_prefixes)
    unset(version)
    cmake_language(CALL read_${part}_version ${prefix})
    if(version VERSION_GREATER_EQUAL SCORIA_${part}_MINIMUM)
      message(STATUS "Found ${title} ${version}: ${prefix}")
      set(SCORIA_${part}_PREFIX ${prefix} PARENT_SCOPE)
      set(SCORIA_${part}_VERSION ${version} PARENT_SCOPE)
      set(SCORIA_${part}_FILE ${witness} PARENT_SCOPE)
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${witness})
      return()
    elseif(version)
      string(APPEND too_old " ${prefix} has ${version}.")
    endif()
  endforeach()
  message(FATAL_ERROR "Scoria needs ${title} ${SCORIA_${part}_MINIMUM} or later.${too_old} On "
                      "Debian, run scripts/khronos. Elsewhere, set VULKAN_SDK or CMAKE_PREFIX_PATH.")
endfunction()

find_khronos(VULKAN_HEADERS Vulkan-Headers)
find_khronos(SPIRV_HEADERS SPIRV-Headers)
find_khronos(SPIRV_TOOLS SPIRV-Tools)
set(SCORIA_VK_XML ${SCORIA_VULKAN_HEADERS_PREFIX}/share/vulkan/registry/vk.xml)

add_library(Khronos::Headers INTERFACE IMPORTED)
target_include_directories(Khronos::Headers INTERFACE ${SCORIA_VULKAN_HEADERS_PREFIX}/include
                                                      ${SCORIA_SPIRV_HEADERS_PREFIX}/include)
add_library(Khronos::SPIRV-Tools INTERFACE IMPORTED)
target_include_directories(Khronos::SPIRV-Tools INTERFACE ${SCORIA_SPIRV_TOOLS_PREFIX}/include)
target_link_libraries(Khronos::SPIRV-Tools INTERFACE ${SCORIA_SPIRV_TOOLS_FILE})
if(SCORIA_SPIRV_TOOLS_PREFIX STREQUAL ${SCORIA_KHRONOS}/sdk)
  # Debian testing built this copy. Its C++ library comes along, unless a sanitizer must see each
  # operator new, and what its C library added is made up for.
  if(NOT SCORIA_SANITIZE)
    target_link_libraries(Khronos::SPIRV-Tools INTERFACE ${SCORIA_KHRONOS}/sdk/lib/libstdc++.a)
  endif()
  add_library(scoria_newer_runtime STATIC ${CMAKE_CURRENT_LIST_DIR}/newer_runtime.cpp)
  target_link_libraries(Khronos::SPIRV-Tools INTERFACE scoria_newer_runtime)
endif()

# The installed demo runs on the system's loader, whatever its age, and any glslang builds it.
find_library(SCORIA_VULKAN_LOADER NAMES vulkan libvulkan.so.1 HINTS $ENV{VULKAN_SDK}/lib REQUIRED)
find_program(SCORIA_GLSLANG NAMES glslang glslangValidator HINTS $ENV{VULKAN_SDK}/bin REQUIRED)
add_library(Khronos::Loader INTERFACE IMPORTED)
target_link_libraries(Khronos::Loader INTERFACE Khronos::Headers ${SCORIA_VULKAN_LOADER})
