// Variables that look like settings, but that nothing reads.
#pragma once

namespace scoria::cli {

// One line on standard error for each, with the setting that was most likely meant.
void complain_of_unknown_settings();

}  // namespace scoria::cli
