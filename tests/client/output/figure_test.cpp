#include "client/output/figure.hpp"

#include <algorithm>
#include <regex>

#include "tests/support.hpp"

namespace rwz::client {
namespace {

TEST(Figure, TextIsNotTakenForMarkup) {
  const std::string text = R"(a_b^c {/:Bold d} @e ~f $g$ \101 \U+221E "h" & \)";
  Figure figure{typeset("$x$^2 of ") + text, {{}}};
  figure.panels[0].curve({}, Curve::Style::line, 0).add(0, 1);
  const std::string shown = std::regex_replace(draw(figure, ".svg"), std::regex("<[^>]*>"), "");
  EXPECT_TRUE(
      testing::mentions(shown, "x2 of " + std::regex_replace(text, std::regex("&"), "&amp;")));
}

TEST(Figure, NumbersGetPowersOfTen) {
  EXPECT_EQ(with_powers_of_ten("the-4e-05 ±6e+00, e-1 and 1.5e+12"),
            typeset("the-4×10^{−5} ±6, e-1 and 1.5×10^{12}"));
}

TEST(Figure, GuidesAloneAreNothingToDraw) {
  Figure figure{"", {{{"x"}, {"y", "", Axis::Scale::log}}}};
  figure.panels[0].curve("result", Curve::Style::line, 0).add(1, 0);
  figure.panels[0].curve("limit", Curve::Style::guide, 1).add(1, 1);
  EXPECT_THROW(draw(figure, ".svg"), std::runtime_error);
}

// What a reader takes a tick's label and the caption's power of ten to mean.
double value_read(const Label& label, const Label& caption) {
  const auto plain = [](const Label& text) {
    return std::regex_replace(text.quoted().substr(1), std::regex("−"), "-");
  };
  const auto power = [](const std::string& text) {
    const size_t start = text.find("10^{");
    return start == std::string::npos ? 1 : std::pow(10.0, std::stoi(text.substr(start + 4)));
  };
  const std::string text = plain(label);
  return (text.starts_with("10^") ? power(text) : std::stod(text)) * power(plain(caption));
}

TEST(Ticks, AnyRangeHasSeveralWhoseLabelsAreTheirValues) {
  testing::Random random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const Axis axis{"y", "", trial % 2 == 0 ? Axis::Scale::log : Axis::Scale::linear};
    const double start = random.log_between(1e-30, 1e8);
    const double end = start * (1 + random.log_between(1e-13, trial % 5 == 0 ? 1e40 : 1e4));
    const Extent range = axis.range_for({trial % 4 == 1 ? -start : start, end}, 0.05);
    const int most = random.from_to(1, 12);
    const Ticks ticks = ticks_of(axis, range, most);
    int labelled = 0;
    for (const auto& [value, label] : ticks.all) {
      if (label.empty()) continue;
      ++labelled;
      const double length =
          axis.is_log() ? std::min(value, range.high - range.low) : range.high - range.low;
      ASSERT_NEAR(value_read(label, ticks.caption), value, 1e-4 * length) << trial;
    }
    ASSERT_GE(labelled, 2) << trial;
    ASSERT_LE(labelled, std::max(most, 5) + 1) << trial;
  }
}

}  // namespace
}  // namespace rwz::client
