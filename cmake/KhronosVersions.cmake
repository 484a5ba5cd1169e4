# The oldest Khronos sources that Scoria builds with. Any later ones do too.
set(SCORIA_VULKAN_HEADERS_MINIMUM 1.4.348)
set(SCORIA_SPIRV_HEADERS_MINIMUM 1.6.4)  # The version and revision of its grammar.
set(SCORIA_SPIRV_TOOLS_MINIMUM 2026.1)
