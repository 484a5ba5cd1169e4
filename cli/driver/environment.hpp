// The variables that send this process's graphics, and its children's, to Scoria.
#pragma once

#include <string>
#include <vector>

namespace scoria::cli {

// The manifest of the driver that was built or installed with this command.
std::string manifest_path();

// Makes that driver the only one. Throws, with a message for the user, if it is not there.
void select_scoria();

// Makes Mesa's OpenGL run on Vulkan.
void select_zink();

// The sorted names of the variables that start with SCORIA_, in any letter case.
std::vector<std::string> scoria_variables();

}  // namespace scoria::cli
