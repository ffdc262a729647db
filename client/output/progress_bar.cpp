#include "client/output/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

namespace rwz::client {

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return seconds < 48 * 3600 ? fmt::format("{:.1f} h", seconds / 3600)
                             : fmt::format("{:.1f} days", seconds / 86400);
}

ProgressBar::ProgressBar() : terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressBar::show(std::int64_t done, std::int64_t total, double fraction,
                       const std::string& unit) {
  constexpr int width = 24;
  const auto now = Clock::now();
  if (!terminal_ || now - start_ < std::chrono::milliseconds(150)) return;
  fraction = std::clamp(fraction, 0.0, 1.0);
  if (start_fraction_ < 0 || fraction < start_fraction_) {
    start_fraction_ = fraction;
    measured_from_ = now;
  }
  const double elapsed = std::chrono::duration<double>(now - measured_from_).count();
  const std::string left =
      fraction > start_fraction_
          ? fmt::format("about {} left",
                        duration_text(elapsed * (1 - fraction) / (fraction - start_fraction_)))
          : "estimating the time left";
  fmt::print(stderr, "\r[{:.<{}}] {:3.0f}%  {}/{} {}, {}\033[K",
             std::string(std::lround(fraction * width), '#'), width, 100 * fraction, done, total,
             unit, left);
  drawn_ = true;
}

void ProgressBar::clear() {
  if (drawn_) std::fputs("\r\033[K", stderr);
  drawn_ = false;
}

}  // namespace rwz::client
