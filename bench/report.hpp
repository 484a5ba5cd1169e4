// The results, as a table and as JSON. The first driver is the subject, and the rest are its peers.
#pragma once

#include "bench/measure.hpp"

namespace scoria::bench {

struct Entry {
  Figures figures;
  Difference difference;  // From the subject's output.
  std::string error;      // Says why the run failed, or that the outputs disagree.
};

struct Row {
  // The fastest peer's time over the subject's; 0 if there is no peer, or if anything went wrong.
  double ratio() const;
  bool sound() const;

  const Scene* scene;
  std::vector<Entry> entries;  // One for each driver.
};

void print_heading(const std::vector<Driver>& drivers, const Method& method);
void print_row(const std::vector<Driver>& drivers, const Row& row);
void print_means(const std::vector<Row>& rows);
std::string to_json(const std::vector<Driver>& drivers, const Method& method,
                    const std::vector<Row>& rows);

}  // namespace scoria::bench
