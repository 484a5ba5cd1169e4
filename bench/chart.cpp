#include "bench/chart.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace scoria::bench {
namespace {

constexpr double kRowHeight = 17;
constexpr double kLabelWidth = 130;
constexpr double kPlotWidth = 520;
constexpr double kMargin = 44;

// Bars start at a ratio of one, on a logarithmic scale.
class Chart {
 public:
  explicit Chart(const std::vector<Row>& rows) {
    for (const Row& row : rows) {
      if (row.ratio() == 0) continue;
      lowest_octave_ = std::min(lowest_octave_, int(std::floor(std::log2(row.ratio()))));
      highest_octave_ = std::max(highest_octave_, int(std::ceil(std::log2(row.ratio()))));
    }
    bars_ << std::fixed << std::setprecision(1);
    std::string_view kind;
    for (const Row& row : rows) {
      if (row.ratio() == 0) continue;
      if (kind != row.scene->kind) add_heading(kind = row.scene->kind);
      add_bar(row.scene->name, row.ratio());
    }
  }

  std::string svg() const {
    std::ostringstream out;
    out << "<svg xmlns='http://www.w3.org/2000/svg' width='" << kLabelWidth + kPlotWidth + kMargin
        << "' height='" << y_ + kMargin << "' font-family='sans-serif' font-size='12'>\n"
        << "<rect width='100%' height='100%' fill='white'/>\n<text x='" << kLabelWidth
        << "' y='20' font-size='14'>Times as fast as the fastest peer</text>\n";
    for (int octave = lowest_octave_; octave <= highest_octave_; ++octave) {
      const double ratio = std::exp2(octave);
      out << "<path d='M" << x_of(ratio) << " " << kMargin << "V" << y_ + 10 << "' stroke='#ddd'/>"
          << "<text x='" << x_of(ratio) << "' y='" << y_ + 26 << "' text-anchor='middle'>" << ratio
          << "x</text>\n";
    }
    return out.str() + bars_.str() + "</svg>\n";
  }

 private:
  double x_of(double ratio) const {
    return kLabelWidth +
           kPlotWidth * (std::log2(ratio) - lowest_octave_) / (highest_octave_ - lowest_octave_);
  }

  void add_heading(std::string_view kind) {
    y_ += 1.5 * kRowHeight;
    bars_ << "<text x='8' y='" << y_ << "' font-weight='bold'>" << kind << "</text>\n";
  }

  void add_bar(const char* name, double ratio) {
    y_ += kRowHeight;
    const double left = x_of(std::min(ratio, 1.0));
    const double right = x_of(std::max(ratio, 1.0));
    bars_ << "<text x='16' y='" << y_ << "'>" << name << "</text><rect x='" << left << "' y='"
          << y_ - 11 << "' width='" << right - left << "' height='13' fill='#b4492d'/><text x='"
          << right + 4 << "' y='" << y_ << "'>" << ratio << "</text>\n";
  }

  int lowest_octave_ = 0;
  int highest_octave_ = 1;
  double y_ = kMargin - kRowHeight;
  std::ostringstream bars_;
};

}  // namespace

std::string to_svg(const std::vector<Row>& rows) { return Chart(rows).svg(); }

}  // namespace scoria::bench
