#include "client/output/progress_bar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "client/output/records.hpp"

namespace rwz::client {

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::max(std::ceil(seconds), 1.0));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return seconds < 48 * 3600 ? fmt::format("{:.1f} h", seconds / 3600)
                             : fmt::format("{:.1f} days", seconds / 86400);
}

std::string standing_text(const v1::Progress& progress, const std::string& unit) {
  const v1::Progress::Sum& sum = progress.sum();
  std::string text = progress.has_sum()
                         ? fmt::format("l = {} of ~{}", sum.l(), sum.expected_lmax())
                         : fmt::format("{}/{} {}", progress.done(), progress.total(), unit);
  if (sum.has_error())
    text += fmt::format(", error {} -> {:.3g}", error_text(sum.error()), sum.tolerance());
  if (!progress.has_seconds_left()) return text + ", estimating the time";
  return fmt::format("{}, about {} left", text, duration_text(progress.seconds_left()));
}

void ProgressBar::add_time_left(v1::Progress& progress) {
  const double fraction = progress.fraction();
  if (start_fraction_ < 0 || fraction < start_fraction_) {
    start_fraction_ = fraction;
    measured_from_ = Clock::now();
  }
  const double elapsed = std::chrono::duration<double>(Clock::now() - measured_from_).count();
  if (fraction > start_fraction_)
    progress.set_seconds_left(elapsed * (1 - fraction) / (fraction - start_fraction_));
}

void ProgressBar::show(v1::Progress progress, const std::string& unit) {
  constexpr int usual_bar = 14;
  constexpr int beside_bar = 66;  // columns that the rest may need
  if (Clock::now() - start_ < std::chrono::milliseconds(150)) return;
  const int width = server::terminal_width(stderr);
  if (width == 0) return;
  double fraction = progress.fraction();
  if (!progress.has_seconds_so_far()) {
    add_time_left(progress);
  } else if (progress.has_seconds_left()) {
    fraction = std::min(
        progress.seconds_so_far() / (progress.seconds_so_far() + progress.seconds_left()), 0.99);
  }
  fraction = fraction > 0 ? std::min(fraction, 1.0) : 0;
  const int bar = std::min(usual_bar, width - beside_bar);
  const std::string line = fmt::format(
      "{}{:3.0f}%  {}",
      bar > 0 ? fmt::format("[{:.<{}}] ", std::string(std::lround(fraction * bar), '#'), bar) : "",
      100 * fraction, standing_text(progress, unit));
  // A line that wrapped could not be drawn over.
  fmt::print(stderr, "\r{}\033[K", server::clipped(line, width - 1));
  drawn_ = true;
}

void ProgressBar::clear() {
  if (drawn_) std::fputs("\r\033[K", stderr);
  drawn_ = false;
}

}  // namespace rwz::client
