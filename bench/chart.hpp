// The ratios as a bar chart.
#pragma once

#include "bench/report.hpp"

namespace scoria::bench {

// An SVG document. Scenes without a ratio are left out.
std::string to_svg(const std::vector<Row>& rows);

}  // namespace scoria::bench
