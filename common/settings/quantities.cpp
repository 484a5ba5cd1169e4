#include "common/settings/quantities.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "common/settings/spelling.hpp"

namespace scoria {
namespace {

using namespace std::chrono_literals;
using std::chrono::nanoseconds;

constexpr std::string_view kDigits = "0123456789";

// Gives the digits as from_chars wants them, or nothing if their commas are unclear.
std::optional<std::string> without_separators(std::string digits) {
  std::erase(digits, '_');
  const size_t first_comma = digits.find(',');
  if (first_comma == digits.npos) return digits;

  const size_t whole_end = std::min(digits.find('.'), digits.size());
  const bool has_point = whole_end != digits.size();
  if (!has_point && first_comma == digits.rfind(',')) {
    if (whole_end - first_comma == 4) return std::nullopt;
    digits[first_comma] = '.';
    return digits;
  }
  for (size_t at = first_comma; at < digits.size(); ++at) {
    const bool starts_group = at < whole_end && (whole_end - at) % 4 == 0;
    if (starts_group != (digits[at] == ',')) return std::nullopt;
  }
  std::erase(digits, ',');
  return digits;
}

// The length of the "e-3" that starts the text, or 0.
size_t exponent_length(std::string_view text) {
  if (!text.starts_with('e') && !text.starts_with('E')) return 0;
  const size_t start = text.find_first_of("+-") == 1 ? 2 : 1;
  const size_t end = std::min(text.find_first_not_of(kDigits, start), text.size());
  return end > start ? end : 0;
}

std::optional<double> size_unit_bytes(std::string_view text) {
  constexpr std::string_view kPrefixes[][2] = {{"kilo", "kibi"}, {"mega", "mebi"}, {"giga", "gibi"},
                                               {"tera", "tebi"}, {"peta", "pebi"}, {"exa", "exbi"}};
  std::string unit = lower_case(text);
  for (const std::string_view ending : {"bytes", "byte", "b"}) {
    if (!unit.ends_with(ending)) continue;
    unit.resize(unit.size() - ending.size());
    break;
  }
  if (unit.empty()) return 1;
  if (is_one_of(unit, {"meg", "megs", "gig", "gigs"})) unit.resize(1);

  double bytes = 1;
  for (const auto& [decimal, binary] : kPrefixes) {
    bytes *= 1024;
    const std::string letter(1, decimal[0]);
    if (is_one_of(unit, {letter, letter + 'i', decimal, binary})) return bytes;
  }
  return std::nullopt;
}

std::optional<nanoseconds> time_unit(std::string_view unit) {
  if (is_one_of(unit, {"ns", "nsec", "nanosecond", "nanoseconds"})) return 1ns;
  if (is_one_of(unit, {"us", "µs", "μs", "usec", "microsecond", "microseconds"})) return 1us;
  if (is_one_of(unit, {"ms", "msec", "msecs", "millis", "millisecond", "milliseconds"})) return 1ms;
  if (is_one_of(unit, {"s", "sec", "secs", "second", "seconds"})) return 1s;
  if (is_one_of(unit, {"m", "min", "mins", "minute", "minutes"})) return 1min;
  if (is_one_of(unit, {"h", "hr", "hrs", "hour", "hours"})) return 1h;
  if (is_one_of(unit, {"d", "day", "days"})) return std::chrono::days(1);
  if (is_one_of(unit, {"w", "wk", "week", "weeks"})) return std::chrono::weeks(1);
  return std::nullopt;
}

// Rewrites "1:30:00" and "PT1H30M" as numbers with units. "1:30" could be two things, and stays.
std::string as_terms(std::string_view text) {
  std::string terms = lower_case(text);
  if (terms.starts_with("pt")) return terms.substr(2);
  if (terms.starts_with('p') && terms.ends_with('d')) return terms.substr(1);
  if (std::ranges::count(terms, ':') != 2) return terms;
  terms[terms.find(':')] = 'h';
  terms[terms.find(':')] = 'm';
  return terms + 's';
}

// Each term must have a smaller unit than the one before it.
std::optional<double> sum_of_terms_ns(std::string_view terms) {
  double sum = 0;
  nanoseconds last_unit = nanoseconds::max();
  do {
    const std::optional<Quantity> term = parse_quantity(terms);
    if (!term) return std::nullopt;
    const size_t next = std::min(term->unit.find_first_of(kDigits), term->unit.size());
    const std::optional<nanoseconds> unit = time_unit(trim(term->unit.substr(0, next)));
    if (!unit || *unit >= last_unit) return std::nullopt;
    sum += term->number * static_cast<double>(unit->count());
    last_unit = *unit;
    terms = term->unit.substr(next);
  } while (!terms.empty());
  return sum;
}

}  // namespace

std::optional<Quantity> parse_quantity(std::string_view text) {
  text = unwrap(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  const size_t mantissa = std::min(text.find_first_not_of("-0123456789.,_"), text.size());
  const size_t exponent = exponent_length(text.substr(mantissa));
  std::optional<std::string> digits = without_separators(std::string(text.substr(0, mantissa)));
  if (!digits) return std::nullopt;
  digits->append(text.substr(mantissa, exponent));

  double number = 0;
  const char* digits_end = digits->data() + digits->size();
  const auto [end, error] = std::from_chars(digits->data(), digits_end, number);
  if (error != std::errc() || end != digits_end || number < 0) return std::nullopt;
  return Quantity{number, trim(text.substr(mantissa + exponent))};
}

std::optional<uint64_t> parse_size(std::string_view text) {
  const std::optional<Quantity> size = parse_quantity(text);
  const std::optional<double> unit_bytes = size ? size_unit_bytes(size->unit) : std::nullopt;
  if (!unit_bytes) return std::nullopt;
  const double bytes = size->number * *unit_bytes;
  if (bytes > 0x1p64) return std::nullopt;
  return bytes == 0x1p64 ? UINT64_MAX : static_cast<uint64_t>(bytes);  // UINT64_MAX rounds up.
}

std::optional<nanoseconds> parse_duration(std::string_view text, nanoseconds bare_unit) {
  const std::optional<Quantity> bare = parse_quantity(text);
  const std::optional<double> ns = bare && bare->unit.empty()
                                       ? bare->number * static_cast<double>(bare_unit.count())
                                       : sum_of_terms_ns(as_terms(unwrap(text)));
  if (!ns || *ns >= 0x1p63) return std::nullopt;
  // A very short time must not become zero, which often means no limit.
  return nanoseconds(*ns > 0 ? std::max(std::llround(*ns), 1LL) : 0);
}

}  // namespace scoria
