#include "client/output/sheet.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <sstream>

#include "server/support/terminal.hpp"

namespace rwz::client {
namespace {

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

std::vector<std::string> shown_numbers(int count, size_t most, Sheet::Choice choice) {
  Sheet sheet(most, choice);
  for (int k = 0; k < count; ++k) sheet.add({{"k", -1, std::to_string(k)}});
  std::vector<std::string> lines = lines_of(sheet.text(80, 1).lines);
  lines.erase(lines.begin());
  return lines;
}

TEST(Sheet, ShowsBothEndsOfALongTable) {
  EXPECT_EQ(shown_numbers(1000, 4, Sheet::Choice::ends),
            (std::vector<std::string>{"0", "1", "...", "998", "999"}));
}

TEST(Sheet, SpreadsItsSamplesEvenlyUpToTheLast) {
  for (int count = 2; count < 300; ++count) {
    const std::vector<std::string> rows = shown_numbers(count, 7, Sheet::Choice::spread);
    ASSERT_LE(rows.size(), 7U);
    ASSERT_GE(rows.size(), std::min<size_t>(count, 4));
    EXPECT_EQ(rows.back(), std::to_string(count - 1));
    for (size_t k = 0; k + 1 < rows.size(); ++k)
      EXPECT_EQ(std::stoul(rows[k]), k * std::stoul(rows[1]));
  }
}

RC_GTEST_PROP(Sheet, FitsAnyWidthAndLosesNoCell, ()) {
  const int width = *rc::gen::inRange(40, 140);
  Row row{{"key", 3, "the key", Role::key}};
  for (int k = 0, count = *rc::gen::inRange(1, 20); k < count; ++k) {
    row.push_back({"c", 1, std::string(*rc::gen::inRange(3, 25), static_cast<char>('A' + k)),
                   *rc::gen::element(Role::value, Role::joined)});
  }
  Sheet sheet(10, Sheet::Choice::ends);
  sheet.add(row);
  const Sheet::Text text = sheet.text(width, 100);
  RC_ASSERT(text.whole);
  for (const std::string& line : lines_of(text.lines)) RC_ASSERT(server::text_width(line) <= width);
  for (const Column& column : row) RC_ASSERT(text.lines.find(column.text) != std::string::npos);
}

TEST(Wrapping, KeepsAValueWithItsNameAndError) {
  EXPECT_EQ(server::wrapped("the peak: u = 1.5 ±2e-01, and so on", 24, "# ", "# "),
            "# the peak:\n# u = 1.5 ±2e-01, and so\n# on\n");
  EXPECT_EQ(server::wrapped("  two  blanks ", 0), "  two  blanks \n");
}

}  // namespace
}  // namespace rwz::client
