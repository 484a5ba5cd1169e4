// How the command words things.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace scoria::cli {

// One line on standard error.
void complain(std::string_view message);

// "1 entry", "2 entries".
std::string count_entries(uint64_t count);

// "512 bytes", "1.5 MiB".
std::string format_size(uint64_t bytes);

// Names come from shaders and from other people's files, so their control characters must not reach
// a terminal. Both give \xNN for each; the first spares line ends.
std::string printable(std::string_view text);
std::string escaped(std::string_view name);

// Prints the rows with their columns aligned.
void print_table(const std::vector<std::vector<std::string>>& rows, std::string_view indent = "");

}  // namespace scoria::cli
