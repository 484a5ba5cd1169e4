#include "cli/output.hpp"

#include <algorithm>
#include <bit>
#include <cstdio>
#include <iostream>

namespace scoria::cli {

void complain(std::string_view message) { std::cerr << "scoria: " << escaped(message) << '\n'; }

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

namespace {

// The length of the UTF-8 character that starts the text, or zero if it is a control or malformed.
size_t printable_length(std::string_view text) {
  const auto byte = [&](size_t i) {
    return static_cast<unsigned char>(i < text.size() ? text[i] : 0);
  };
  if (byte(0) < 0x80) return byte(0) >= ' ' && byte(0) != 0x7f ? 1 : 0;
  const auto length = static_cast<size_t>(std::countl_one(byte(0)));
  if (byte(0) < 0xc2 || length > 4 || (byte(0) == 0xc2 && byte(1) < 0xa0)) return 0;
  for (size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xc0) != 0x80) return 0;
  }
  return length;
}

std::string escape_controls(std::string_view text, bool spares_line_ends) {
  std::string result;
  while (!text.empty()) {
    const size_t length = spares_line_ends && text[0] == '\n' ? 1 : printable_length(text);
    char code[8];
    if (length == 0)
      std::snprintf(code, sizeof code, "\\x%02x", static_cast<unsigned char>(text[0]));
    result += length != 0 ? text.substr(0, length) : code;
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return result;
}

}  // namespace

std::string printable(std::string_view text) { return escape_controls(text, true); }

std::string escaped(std::string_view name) { return escape_controls(name, false); }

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
