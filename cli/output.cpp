#include "cli/output.hpp"

#include <algorithm>
#include <cstdio>
#include <iostream>

namespace scoria::cli {

void complain(std::string_view message) { std::cerr << "scoria: " << message << '\n'; }

std::string count_entries(uint64_t count) {
  return std::to_string(count) + (count == 1 ? " entry" : " entries");
}

std::string format_size(uint64_t bytes) {
  if (bytes < 1024) return std::to_string(bytes) + (bytes == 1 ? " byte" : " bytes");
  const char* unit = "KMGTPE";
  double size = static_cast<double>(bytes) / 1024;
  for (; size >= 1024; size /= 1024) ++unit;
  char text[32];
  std::snprintf(text, sizeof text, "%.1f %ciB", size, *unit);
  return text;
}

std::string printable(std::string text) {
  const auto is_control = [](unsigned char c) { return (c < ' ' && c != '\n') || c == 0x7f; };
  std::ranges::replace_if(text, is_control, '?');
  return text;
}

void print_table(const std::vector<std::vector<std::string>>& rows, std::string_view indent) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  for (const auto& row : rows) {
    std::string line(indent);
    for (size_t i = 0; i < row.size(); ++i) {
      // A cell of several lines keeps to its column.
      const std::string line_break =
          '\n' + std::string(indent) + std::string(line.size() - indent.size(), ' ');
      for (const char c : row[i])
        line += c == '\n' ? std::string_view(line_break) : std::string_view(&c, 1);
      if (i + 1 < row.size()) line.append(widths[i] + 2 - row[i].size(), ' ');
    }
    std::cout << printable(line) << '\n';
  }
}

}  // namespace scoria::cli
