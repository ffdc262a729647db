#include "client/input/trajectory_file.hpp"

#include <fmt/format.h>

#include <sstream>

#include "client/input/text_blocks.hpp"
#include "client/input/text_input.hpp"
#include "tests/support.hpp"

namespace rwz::client {
namespace {

constexpr int sample_rows = 12;

// In `row`, {0} is t, {1} is r, {2} is φ and {3} counts. All are exact in binary.
std::string sample_table(const std::string& head, const std::string& row, int rows = sample_rows) {
  std::string text = head;
  for (int k = 0; k < rows; ++k)
    text += fmt::format(fmt::runtime(row), 0.5 * k, 10 + 0.0625 * (k % 2), k / 64.0, k);
  return text;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  replace_all(text, from, to);
  return text;
}

TrajectoryFile trajectory_from(const std::string& text, const std::string& columns = "") {
  std::istringstream input(text);
  return parse_trajectory(input, "file", columns);
}

void expect_sample(const std::string& text, const std::string& columns = "",
                   int rows = sample_rows) {
  SCOPED_TRACE(text.substr(0, 150));
  Trajectory table;
  ASSERT_NO_THROW(table = trajectory_from(text, columns).table);
  ASSERT_EQ(table.t.size(), rows);
  for (int k = 0; k < rows; ++k) {
    ASSERT_EQ(table.t[k], 0.5 * k);
    ASSERT_EQ(table.r[k], 10 + 0.0625 * (k % 2));
    ASSERT_EQ(table.phi[k], k / 64.0);
  }
}

void expect_refusal(const std::string& text, const std::string& words,
                    const std::string& columns = "") {
  EXPECT_PRED2(testing::mentions,
               testing::message_of<InvalidInput>([&] { trajectory_from(text, columns); }), words);
}

TEST(TrajectoryFile, KnowsTheUsualNames) {
  for (const char* head :
       {"t r phi", "# t r phi", "#t,r,phi", "% T R PHI", "time radius φ", "t/M r/M \\phi",
        "t [M] r [M] phi [rad]", "# $t/M$ $r/M$ $\\varphi$", "t r orbital phase", "t r(t) phi(t)",
        "time_M r_M phi_rad", "# t:0 r:1 phi:2", "# 1:t 2:r 3:phi", "1:t 2:r 3:phi",
        "# columns: t r phi", "# phi:2 t:0 r:1", "# [1] = t\n# [2] = r\n# [3] = phi",
        "Run 7 of 2024\n\nt r phi\nM M rad", "# t, r and phi of an inspiral\n# t r phi\n# mu = 1"})
    expect_sample(sample_table(std::string(head) + "\n", "{0} {1} {2}\n"));
}

TEST(TrajectoryFile, TakesNoOtherColumnForOneOfTheThree) {
  expect_sample(sample_table("# t:0 r:1 phi:2 Pphi:3 MOmega:4 ddotr:5 Prstar:6\n",
                             "{0:e}\t{1:e}\t{2:e}\t3.5\t0.03\t0\t-1e-3\n"));
  expect_sample(sample_table("tau,P_phi,r*,r_star,prstar,Phi,phi_dot,phi,r [km],r,t_s,t,note\n",
                             "1,2,3,4,5,6,7,{2},8,{1},9,{0},\"a, b\"\n"));
  expect_refusal(sample_table("t r Pphi\n", "{0} {1} {2}\n"), "line 1 has no name for phi");
  expect_refusal(sample_table("# t r* phi\n", "{0} {1} {2}\n"), "line 1 has no name for r;");
  expect_refusal(sample_table("t time r phi\n", "{0} {0} {1} {2}\n"), "could be t");
}

TEST(TrajectoryFile, ReadsWhatProgramsWrite) {
  const std::string plain = sample_table("t;r;phi\n", "{0};{1};{2}\n");
  expect_sample(replaced(plain, ".", ","));
  expect_sample(replaced(plain, "\n", "\r\n"));
  expect_sample(replaced(plain, "\n", "\r"));
  expect_sample(replaced(plain, ";", "\t\t"));
  expect_sample(replaced(sample_table("t,r,phi\n", "\"{0}\",\"{1}\",\"{2}\"\n"), ".", ","));
  expect_sample(replaced(sample_table("t r phi\n", "  {0:+.8E}  {1:.8E} {2:.8E}\n"), "E", "D"));
  expect_sample(sample_table(",t,r,phi\n", "{3},{0},{1},{2}\n"));
  expect_sample(sample_table("\"t\" \"r\" \"phi\"\n", "\"{3}\" {0} {1} {2}\n"));
  expect_sample(sample_table("| t | r | phi |\n|---|---|---|\n", "| {0} | {1} | {2} |\n"));
  expect_sample(sample_table("{", "{{{0}, {1}, {2}}},\n") + "}", "t,r,phi");
  expect_sample(sample_table("t r phi note\n", "{0} {1} {2} two words # a comment\n\n"));
  expect_sample(sample_table("# t r phi\n", "# {0} {1} {2}\n", 5000) +
                sample_table("", "{0} {1} {2}\n"));
  expect_sample(replaced(plain, "\n2;", "\nt;r;phi\n2;"));
}

TEST(TrajectoryFile, TheFlagNamesTheColumnsWhateverTheHeaderSays) {
  expect_sample(sample_table("", "{0} {1} {2}\n"), "t,r,phi");
  expect_sample(sample_table("a title\nx,t [s],y,z,w\n", "{2},{0},7,{1},8\n"), "phi,t,_,r");
  expect_refusal(sample_table("", "{0} {1} {2}\n"), "--columns t,r,phi");
  expect_refusal(sample_table("", "{0} {1} {2}\n"), "it must name t, r and phi", "t,r");
  expect_refusal(sample_table("-1 x 0\n", "{0} {1} {2}\n"), "line 1: r = x", "t,r,phi");
}

TEST(TrajectoryFile, RefusesForeignUnits) {
  for (const char* head : {"t [s],r,phi", "t,r_km,phi", "t,r,phi (deg)", "time_s,r,phi",
                           "t,r,phi/pi", "t,r,phi\ns,km,rad", "# t,r,phi\n# [M],[M],[deg]"})
    expect_refusal(sample_table(std::string(head) + "\n", "{0},{1},{2}\n"), "has a unit");
}

TEST(TrajectoryFile, ABadRowIsRefusedWithItsLine) {
  const std::string plain = sample_table("# a title\nt,r,phi,e\n\n", "{0},{1},{2},1\n");
  const auto with = [&](const char* row) { return replaced(plain, "2,10,0.0625,1", row); };
  expect_refusal(with("2,nan,0.0625,1"), "file: line 8: r = nan is not a number");
  expect_refusal(with("#N/A,10,0.0625,1"), "line 8: t = #N/A");
  expect_refusal(with("2,10,,1"), "line 8: phi is missing");
  expect_refusal(with("2,0.0625,1"), "line 8: it has 3 fields");
  expect_refusal(with("2,10,0,0625,1"), "line 8: it has 5 fields");
  expect_refusal(with("\"2,000\",10,0.0625,1"), "line 8: t = 2,000 is ambiguous");
  expect_refusal(with("t,phi,r,e"), "line 8: it names other columns");
  expect_refusal(with("# restart\n1,10,0.0625,1"), "file: line 9: the times must rise");
  expect_refusal(with("2,1.5,0.0625,1"), "line 8: r = 1.5 is not outside the horizon");
  expect_refusal(with("2,12,0.0625,1"), "line 8: from the row before, the particle moves");
  expect_refusal(plain + "900,10,28,1\n", "line 16: the gap");
  expect_refusal(plain + "done\n", "line 16: it has 1 field");
  expect_refusal(sample_table("t r phi\nx y z\n", "{0} {1} {2}\n"), "line 2: t = x");
  expect_refusal(sample_table("t r phi\n", "{0} {1} {2}\n", 4), "file: the trajectory has too few");
}

TEST(TrajectoryFile, CountsLinesAcrossBlocks) {
  constexpr int rows = 100'000;
  const std::string text = sample_table("t r phi\r\n", "{0} {1} {2}\r\n\r\n", rows);
  expect_sample(text, "", rows);
  expect_refusal(text + "3 10 0\r\n", fmt::format("line {}: the times", 2 * rows + 2));
}

TEST(TrajectoryFile, FindsTheLineOfARowThatAServerRefuses) {
  const TrajectoryFile file = trajectory_from(sample_table("t r phi\n", "{0} {1} {2}\n\n"));
  EXPECT_EQ(file.located(BadRow(3, "a cause").what()), "file: line 8: a cause");
  EXPECT_EQ(file.located("l = 3 is not allowed"), "l = 3 is not allowed");
}

TEST(TextBlocks, TheBlocksAreTheTextWhereverTheyAreCut) {
  const std::string narrow = sample_table("t r phi\r\n", "{0} {1} {2}\r\n\r\n", 40);
  std::string little = "\xFF\xFE";
  std::string big;
  for (const char c : narrow) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  for (const std::string& bytes : {narrow, little, big, replaced(narrow, "\r\n", "\r"),
                                   replaced(narrow, "\r", "\r\r"), replaced(narrow, "phi", "φ")}) {
    for (size_t size = 4; size < 60; ++size) {
      std::istringstream input(bytes);
      std::string text;
      for (TextBlocks blocks(input, size); blocks.next(); text += blocks.block().text)
        ASSERT_EQ(blocks.lines_before(), std::ranges::count(text, '\n'));
      ASSERT_EQ(text, decode_text(bytes).text) << size;
    }
  }
}

TEST(LineNumbers, AgreeWithAPlainList) {
  testing::Random random(5);
  LineNumbers compact;
  std::vector<int> plain{3};
  for (int k = 0; k < 2000; ++k) plain.push_back(plain.back() + std::max(random.from_to(-5, 3), 1));
  for (const int line : plain) compact.add(line);
  for (size_t k = 0; k < plain.size(); ++k) ASSERT_EQ(compact.line_of(k), plain[k]);
}

}  // namespace
}  // namespace rwz::client
