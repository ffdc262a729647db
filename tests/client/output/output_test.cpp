#include "client/output/figure.hpp"
#include "client/output/records.hpp"
#include "tests/support.hpp"

namespace rwz::client {
namespace {

TEST(Digits, StopAboveTheError) {
  EXPECT_EQ(estimate_text(1.23456789e-4, 3.2e-10), "1.23457e-04 ±6e-10");
  EXPECT_EQ(estimate_text(-1.23456789, 9.5e-3), "-1.23e+00 ±2e-02");
  EXPECT_EQ(estimate_text(5.9388e-3, 2e-5), "5.9e-03 ±6e-05");
  EXPECT_EQ(estimate_text(0, 0), "0");
  EXPECT_EQ(estimate_text(0, 2.5e-40), "<3e-40");
  EXPECT_EQ(estimate_text(8e-4, 7e-4), "<2e-03");
  EXPECT_EQ(supported_digits(1e-17, 1e-13), "0");
}

TEST(Csv, TextStaysTextInASpreadsheet) {
  EXPECT_EQ(csv_cell("=1+1", true), "'=1+1");
  EXPECT_EQ(csv_cell(" @SUM(A1)", true), "' @SUM(A1)");
  EXPECT_EQ(csv_cell("-2+3", true), "'-2+3");
  EXPECT_EQ(csv_cell("a;=b \"c\"", true), "\"a;=b \"\"c\"\"\"");
  EXPECT_EQ(csv_cell("-2.5", true), "-2.5");
  EXPECT_EQ(csv_cell("-1e-05", false), "-1e-05");
}

TEST(Figure, LabelsAreDrawnAndNotRun) {
  const testing::Folder folder;
  const std::string command = "touch " + (folder / "ran").string();
  const std::string label =
      "a_b'; system('" + command + "'); `" + command + "`\nsystem('" + command + "')";
  Figure figure{label, {{{label}, {label}}}};
  Curve& curve = figure.panels[0].curve(label, Curve::Style::line, 0);
  for (int k = 0; k < 100'000; ++k) curve.add(k, k % 7);
  EXPECT_LE(curve.points.size(), 20'000);
  EXPECT_GT(curve.points.back()[0], 99'900);
  EXPECT_TRUE(testing::mentions(draw(figure, ".svg"), "a_b'; system("));
  EXPECT_FALSE(std::filesystem::exists(folder / "ran"));
}

}  // namespace
}  // namespace rwz::client
