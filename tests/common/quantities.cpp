// Sizes and durations, as people type them.
#include "common/settings/quantities.hpp"

#include "tests/support/catch.hpp"

using namespace scoria;
using namespace std::chrono_literals;

TEST_CASE("sizes are read with their units") {
  constexpr uint64_t kMiB = 1 << 20;
  const std::pair<const char*, uint64_t> sizes[] = {{"0", 0},
                                                    {"4096", 4096},
                                                    {"4096 bytes", 4096},
                                                    {"2KB", 2048},
                                                    {".5k", 512},
                                                    {" 512m ", 512 * kMiB},
                                                    {"512Mi", 512 * kMiB},
                                                    {"512MiB", 512 * kMiB},
                                                    {"100 megs", 100 * kMiB},
                                                    {"1.5G", 1536 * kMiB},
                                                    {"1,5 GiB", 1536 * kMiB},
                                                    {"\"2 GB\"\r", 2048 * kMiB},
                                                    {"+2 Gigabytes", 2048 * kMiB},
                                                    {"1 tebibyte", kMiB * kMiB},
                                                    {"1E", kMiB * kMiB * kMiB},
                                                    {"1e6", 1000000},
                                                    {"1,000,000", 1000000},
                                                    {"1_000_000", 1000000},
                                                    {"1,024.5K", 1049088},
                                                    {"18446744073709551615", UINT64_MAX}};
  for (const auto& [text, bytes] : sizes) {
    CAPTURE(text);
    CHECK(parse_size(text) == bytes);
  }
  for (const char* wrong : {"", "G", "-1", "1,500G", "1,00,000", "1.000,5", "1.2.3", "12 parsecs",
                            "nan", "inf", "1e999", "99999999999T", "1G 2M", "1bb", "1ib", "50%"}) {
    CAPTURE(wrong);
    CHECK_FALSE(parse_size(wrong).has_value());
  }
}

TEST_CASE("durations are read with their units") {
  const std::pair<const char*, std::chrono::nanoseconds> durations[] = {
      {"0", 0s},
      {"0ms", 0s},
      {"60", 60s},
      {"1.1", 1100ms},
      {"0,5", 500ms},
      {"1e-3", 1ms},
      {"1e-30", 1ns},
      {"60s", 60s},
      {"'60 Seconds'", 60s},
      {"500MS", 500ms},
      {"250µs", 250us},
      {"2m", 120s},
      {"2 min", 120s},
      {"1.5h", 90min},
      {"1h30m", 90min},
      {"1 hour 30 mins 5s", 5405s},
      {"01:30:05", 5405s},
      {"PT1M30S", 90s},
      {"P2D", 48h},
      {"7d", 168h},
      {"2 weeks", 336h}};
  for (const auto& [text, duration] : durations) {
    CAPTURE(text);
    CHECK(parse_duration(text, 1s).value_or(-1ns).count() == duration.count());
  }
  for (const char* wrong : {"", "s", "-1", "-5s", "1m-5s", "1m30", "30s1m", "1:30", "1,500", "1 2",
                            "1 month", "P1M", "nan", "1e30", "5G"}) {
    CAPTURE(wrong);
    CHECK_FALSE(parse_duration(wrong, 1s).has_value());
  }
}

TEST_CASE("only a number without a unit takes the caller's") {
  CHECK(parse_duration("1.5", 24h).value() / 1h == 36);
  CHECK(parse_duration("12h", 24h).value() / 1h == 12);
}
