// The extended instruction sets that say things about a shader, and do nothing.
#pragma once

#include <string_view>

namespace scoria::compiler {

inline bool is_remark_set(std::string_view name) {
  return name.starts_with("NonSemantic.") || name.starts_with("OpenCL.DebugInfo") ||
         name == "DebugInfo";
}

}  // namespace scoria::compiler
