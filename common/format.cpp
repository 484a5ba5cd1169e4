#include "common/format.hpp"

#include "common/format_table.hpp"

namespace scoria {

const FormatInfo& format_info(VkFormat format) { return kFormatTable[format]; }

}  // namespace scoria
