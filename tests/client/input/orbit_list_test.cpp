#include "client/input/orbit_list.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "client/input/orbit_grid.hpp"
#include "rwz/errors.hpp"
#include "tests/client/input/orbit_list_fuzz.hpp"
#include "tests/support.hpp"

namespace rwz::client {
namespace {

// Such as "2:p=10 e=0.5|3:!", where "!" is a problem.
std::string outline(const v1::SweepSpec& sweep) {
  std::vector<std::string> rows;
  for (const v1::SweepSpec::Row& row : sweep.rows()) {
    const v1::Orbit& o = row.orbit();
    std::string text = fmt::format("{}:{}", row.line(), row.problem().empty() ? "" : "!");
    if (o.has_radius()) text += fmt::format("r={}", o.radius());
    if (o.has_p()) text += fmt::format("p={} e={}", o.p(), o.e());
    if (o.has_energy()) text += fmt::format("E={} L={}", o.energy(), o.angular_momentum());
    if (o.retrograde()) text += " retrograde";
    for (const std::string& label : row.labels()) text += " [" + label + "]";
    rows.push_back(text);
  }
  return fmt::to_string(fmt::join(rows, "|"));
}

TEST(OrbitList, ReadsWhatPeopleSave) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"E,P\r\n0.5,10\r\n", "2:p=10 e=0.5"},
      {"Grid in p and e\n\n# made today\ne;p;name\n0,5;1,0D+01;a b\n", "5:p=10 e=0.5 [a b]"},
      {"# p e\n1.000000000000000000e+01,1.*^-1\n", "2:p=10 e=0.1"},
      {"# p, e\n# p is in M and e is not\n10 0.5 # the first\n", "3:p=10 e=0.5"},
      {"p e\n10, 0.5\n", "2:p=10 e=0.5"},
      {"e\tl\n1\t\u22124.5\n", "2:E=1 L=-4.5"},
      {"p,e,l\n10,0.5,2\n", "2:p=10 e=0.5 [2]"},
      {"p,e,E,L,r\n10,0.5,,,\n,,1,5,\n,,,,7\n,,,,\n", "2:p=10 e=0.5|3:E=1 L=5|4:r=7"},
      {"radius [M] note\n7,5 two words\n8\n", "2:r=7.5 [two words]|3:r=8 []"},
      {",Radius\n\"a\nb \"\"c\"\"\",\"7,5\"\nx,8", "2:r=7.5 [a\nb \"c\"]|4:r=8 [x]"},
      {"name,r\nG\xF6"
       "del,7\n",
       "2:r=7 [G\u00F6del]"},
      {"name,r\n\"open,7\nb,8\n", "2:r=7 [\"open]|3:r=8 [b]"},
      {"p,e\nten,0.5\n10,5,0,2\n9,nan\np,e\n11,0.1\n", "2:!|3:!|4:!|6:p=11 e=0.1"},
      {"name p e\n10 0.5\nb 11 0.2\n", "2:! [10]|3:p=11 e=0.2 [b]"},
      {"p,e\n#N/A,0.1\n10,0.1\n", "2:!|3:p=10 e=0.1"},
      {"```\nr\n7\n```\n", "3:r=7"},
      {"P,E,e,l\n10,0.2,0.9,3\n", "2:p=10 e=0.2E=0.9 L=3"},
      {"r\n1,000\n", "2:!"},
      {"r\n7,945\n6,5\n1.000\n", "2:r=7.945|3:r=6.5|4:!"},
      {"r\n7.945\n", "2:r=7.945"}};
  for (const auto& [text, expected] : cases)
    EXPECT_EQ(outline(parse_orbit_list(text).sweep), expected) << text;
  EXPECT_EQ(outline(parse_orbit_list("10 0.5\n", "p,e").sweep), "1:p=10 e=0.5");
}

void expect_outlines(const std::vector<std::array<std::string, 3>>& cases) {
  for (const auto& [text, columns, expected] : cases)
    EXPECT_EQ(outline(parse_orbit_list(text, columns).sweep), expected) << text;
}

TEST(OrbitList, NeverGuessesAtARowThatDoesNotLineUp) {
  expect_outlines({{"r flux\n4 18.0 3e-06\n", "", "2:! [18.0]"},
                   {"r,flux\n4,18.0,3e-06\n", "", "2:! [18.0]"},
                   {"r name note\n4 18.0 two words\n", "", "2:! [18.0] [two]"},
                   {"  r flux\n  6 9e-4 2e-6\n", "", "2:! [9e-4]"},
                   {"p e flux\n10 0.1 6e-5\n12 6e-5\n", "", "2:p=10 e=0.1 [6e-5]|3:! []"},
                   {"id,r,flux\n10,6e-5\n", "", "2:! [10] []"},
                   {"p,e,note\n10,0.1\n", "", "2:p=10 e=0.1 []"},
                   {"r\tF0\tFH\n6\t\t2e-6\n", "", "2:r=6 [] [2e-6]"},
                   {"    p    e\na  10  0.1\n", "", "2:p=10 e=0.1 [a]"},
                   {"\"p\",\"e\"\n\"7\",10,0.1\n", "", "2:p=10 e=0.1 [7]"},
                   {"p  e  energy flux\n10  0.1  6e-5\n", "", "2:p=10 e=0.1 [6e-5]"},
                   {"name,r\nfirst,7\nTotal,7\n", "", "2:r=7 [first]|3:! [Total]"}});
}

TEST(OrbitList, AColumnThatChangesThePhysicsIsNoLabel) {
  expect_outlines({{"a,p,e,x\n0,10,0.3,1\n0,10,0.3,-1\n0,10,0.3,0.5\n0.1,10,0.3,1\n", "",
                    "2:p=10 e=0.3|3:p=10 e=0.3 retrograde|4:!|5:!"},
                   {"r,iota [deg]\n7,0\n7,180\n7,30\n", "", "2:r=7|3:r=7 retrograde|4:!"},
                   {"r,BH spin\n7,0.9\n", "", "2:!"},
                   {"r,a/M,cos(i)\n7,0,0.2\n", "", "2:!"},
                   {"E,L,Q\n1,5,0\n1,5,3\n", "", "2:E=1 L=5|3:!"},
                   {"E,L,x\n1,-5,1\n", "", "2:!"},
                   {"r,retrograde\n7,TRUE\n7,0\n7,maybe\n", "", "2:r=7 retrograde|3:r=7|4:!"},
                   {"r,i\n7,30\n8,45\n", "", "2:!|3:!"},
                   {"i,r,q\n1,7,1e-5\n2,8,1e-5\n", "", "2:r=7 [1] [1e-5]|3:r=8 [2] [1e-5]"},
                   {"p,e,a\n10,0.3,0.9\n", "p,e", "2:!"}});
}

TEST(OrbitList, TheFlagOverridesAnyHeader) {
  expect_outlines({{"p,e\n0.3,10\n", "e,p", "2:p=10 e=0.3"},
                   {"a,p,e\n11,10,0.3\n", "axis,p,e", "2:p=10 e=0.3 [11]"},
                   {"r [km]\tnote\n7\tsome words\n", "radius", "2:r=7 [some words]"},
                   {"title\nfoo bar baz\n10 0.3 5\n", "p,e", "3:p=10 e=0.3 [5]"},
                   {"7,5\n", "radius", "1:r=7.5"},
                   {"ten 0.3\n10 0.3\n", "p,e", "1:!|2:p=10 e=0.3"}});
  EXPECT_THROW(parse_orbit_list("10,5,0,2\n", "p,e"), InvalidInput);
}

TEST(OrbitList, ReadsTablesMadeForAPageOrAProgram) {
  expect_outlines({{"{{10, 1/5}, {12, 3*^-1}}", "p,e", "1:p=10 e=0.2|1:p=12 e=0.3"},
                   {"(* made by 1 cell *)\norbits = {{10,\n 0.2}, (* a *)\n{12, 0.3}};\n", "p,e",
                    "2:p=10 e=0.2|4:p=12 e=0.3"},
                   {"{6, 7}\n", "radius", "1:r=6|1:r=7"},
                   {"{{10,2}}", "radius", "1:r=10 [2]"},
                   {"p e\n[[10.  0.2]\n [12.  0.3]]\n", "", "2:p=10 e=0.2|3:p=12 e=0.3"},
                   {"\\begin{tabular}{cc}\n\\toprule\n$p/M$ & $e_0$ \\\\ \\midrule\n$10$ & "
                    "$2\\times 10^{-1}$ \\\\\n\\end{tabular}\n",
                    "", "4:p=10 e=0.2"},
                   {"Some 2 orbits:\n\n| **r** | note |\n|:--|--:|\n| 7 | a b |\n\nThe end.\n", "",
                    "5:r=7 [a b]"},
                   {"p,e\nM,1\n10,0.2\n", "", "3:p=10 e=0.2"},
                   {"r [km],r [M],r*\n15,10,12.8\n", "", "2:r=10 [15] [12.8]"}});
}

TEST(OrbitList, LosesNoRowAndShiftsNoLabel) {
  expect_outlines(
      {{"r,lmax\n10,20\n", "radius", "2:r=10 [20]"},
       {"nan nan\nNA NA\n12 0.2\n", "p,e", "1:!|2:!|3:p=12 e=0.2"},
       {"a,10M\nb,12\n", "name,r", "1:! [a]|2:r=12 [b]"},
       {"2\n10 0.1\n", "p,e", "1:!|2:p=10 e=0.1"},
       {"    r\n7  10\n", "r", "2:r=10 [7]"},
       {"    r\n7  10\n", "id,r", "2:r=10 [7]"},
       {"p & e \\\\ 10 & 0.1 \\\\ \\hline 12 & 0.2 \\\\[2pt] \\hline\n", "",
        "1:p=10 e=0.1|1:p=12 e=0.2"},
       {"p e name note\n12 0.2 good\n10 0.1 run A good\n", "", "2:! [good] []|3:! [run] [A]"},
       {"p,e,is_retrograde\n10,0.1,True\n", "", "2:p=10 e=0.1 retrograde"},
       {"r,direction\n7,retrograde\n7,prograde\n7,-1\n", "",
        "2:r=7 retrograde|3:r=7|4:r=7 retrograde"},
       {"r,Inclination angle,cos_theta_inc\n7,180,-1\n", "", "2:r=7 retrograde"},
       {"E,Q,Lz\n0.96,3,3.7\n", "", "2:!"},
       {"p,E,L\n12,0.96,3.8\n", "", "2:p=12 e=0E=0.96 L=3.8"}});
}

TEST(OrbitList, ReadsPrintedDataFrames) {
  expect_outlines(
      {{"    p    e   name\n0  10  0.1  run A\n", "", "2:p=10 e=0.1 [0] [run A]"},
       {"# A tibble: 1 x 2\n      p     e\n  <dbl> <dbl>\n1    10   0.1\n", "", "4:p=10 e=0.1 [1]"},
       {"      p   e\n[1,] 10 0.1\n", "", "2:p=10 e=0.1 [[1,]]"},
       {" Row \u2502 p  e\n     \u2502 Float64  Float64\n\u2500\u2500\u253C\u2500\u2500\n   1 "
        "\u2502 10.0  0.1\n",
        "", "4:p=10 e=0.1 [1]"},
       {"array([[10. ,  0.1],\n       [12. ,  0.2]])\n", "p,e", "1:p=10 e=0.1|2:p=12 e=0.2"},
       {"# 1:p 2:e\n10 0.1\n", "", "2:p=10 e=0.1"},
       {"\\begin{tabular}{cc} \\colhead{$p$} & e \\\\ \\rowcolor{gray} \\frac{25}{2} & "
        "\\textbf{0.1\\,5} \\end{tabular}\n",
        "", "1:p=12.5 e=0.15"}});
}

TEST(OrbitList, WarnsOfWhatItMayHaveMissed) {
  EXPECT_EQ(parse_orbit_list("name,r\n#1,7\n# a note\n3,8\n").warnings.size(), 1);
  EXPECT_EQ(parse_orbit_list("r,note\n7,\"\n8,\"\n").warnings.size(), 1);
  EXPECT_EQ(outline(parse_orbit_list("name,r\n\"#1\",7\n").sweep), "2:r=7 [#1]");
  EXPECT_EQ(parse_orbit_list("# a = 0.9\nr\n7\n").warnings.size(), 1);
  EXPECT_TRUE(parse_orbit_list("# a = 0, a list of 3\nr\n7\n").warnings.empty());
}

TEST(OrbitList, SaysWhatIsAmbiguousAndWhere) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"# orbits\n10 0.5\n", "line 2 has numbers"},
      {"", "no header"},
      {"p,e\n", "no orbits"},
      {"\nr,radius\n7,8\n", "line 2: two columns"},
      {"r (km)\n7\n", "has a unit"},
      {"p,e\n10,0.5\ne,p\n0.5,10\n", "line 3 names other columns"},
      {"# p e\n10 0.5\n# E L\n1 5\n", "line 3 names other columns"},
      {"r_km\n7\n", "has a unit, km"},
      {"r/r_s\n7\n", "has a unit, rs"},
      {"r in AU\n7\n", "has a unit, AU"},
      {"p,e\nkm,1\n10,0.5\n", "has a unit, km"},
      {"# all lengths are in km\np e\n10 0.5\n", "has a unit, km"},
      {"# - name: p\n#   unit: earthRad\np e\n10 0.5\n", "has a unit, earthRad"},
      {"v [km/s],b\n0.5,20\n", "has a unit"},
      {"$r_\\star$,psi\n7,1\n", "tortoise"},
      {"r^2\n49\n", "line 2 has numbers"},
      {"p,e^2\n10,0.25\n", "line 2 has numbers"},
      {"# R. Example\n10 0.5\n", "line 2 has numbers"},
      {"# orbits with p and e\n1 2 10 4 0.5\n", "line 2 has numbers"},
      {"# r\n4 18\n", "do not line up with line 1"},
      {"# r flux\nfoo bar\n4 18\n", "line 3 has numbers"},
      {"r\n7\nr [km]\n9\n", "line 3 names other columns"},
      {"{{10, 0.2}, 12}", "list of rows"},
      {"{\n  \"p\": 10\n}\n", "JSON"},
      {"a,e\n10,0.1\n", "no pair of names"},
      {"PK\x03\x04", "save the list as CSV"}};
  for (const auto& [text, said] : cases) {
    const std::string message =
        testing::message_of<InvalidInput>([&text = text] { parse_orbit_list(text); });
    EXPECT_TRUE(testing::mentions(message, said)) << message;
  }
}

std::string encoded(const std::string& ascii, int encoding) {
  const std::array<std::string, 5> marks{"", "\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF", ""};
  std::string bytes = marks.at(encoding);
  for (const char c : ascii)
    bytes += encoding < 2    ? std::string{c}
             : encoding == 3 ? std::string{'\0', c}
                             : std::string{c, '\0'};
  return bytes;
}

TEST(OrbitList, AnyDialectGivesTheSameOrbits) {
  EXPECT_TRUE(rc::check([] {
    const auto pick = [](std::initializer_list<std::string> choices) {
      return *rc::gen::elementOf(std::vector(choices));
    };
    const std::string delimiter = pick({",", ", ", ";", "\t", " ", "   "});
    const std::string end = pick({"\n", "\r\n", "\r"});
    const std::string exponent = pick({"e", "E", "D", "*^"});
    const bool comma = !delimiter.starts_with(',') && *rc::gen::arbitrary<bool>();
    const bool swapped = *rc::gen::arbitrary<bool>();
    const auto line = [&](const std::string& p, const std::string& e, const std::string& extra) {
      return (swapped ? e + delimiter + extra + delimiter + p
                      : p + delimiter + e + delimiter + extra) +
             end;
    };
    const auto written = [&](double value) {
      std::string text = fmt::format("{:.17e}", value);
      text[1] = comma ? ',' : '.';
      return text.replace(text.find('e'), 1, exponent);
    };
    std::string text = pick({"", "My grid" + end, "# p and e for run 7" + end + end}) +
                       pick({"", "# ", "#"}) +
                       line(pick({"p", "P"}), pick({"e", "E", "Ecc"}), "weight");
    const auto steps =
        *rc::gen::nonEmpty(rc::gen::container<std::vector<int>>(rc::gen::inRange(1, 100000)));
    for (const int step : steps)
      text +=
          pick({"", end, "# note" + end}) + line(written(6 + step / 7.0), written(step / 1e6), "3");
    const v1::SweepSpec sweep =
        parse_orbit_list(encoded(text, *rc::gen::resize(100, rc::gen::inRange(0, 5)))).sweep;
    RC_ASSERT(sweep.rows_size() == std::ssize(steps));
    for (int k = 0; k < sweep.rows_size(); ++k) {
      RC_ASSERT(sweep.rows(k).orbit().p() == 6 + steps[k] / 7.0);
      RC_ASSERT(sweep.rows(k).orbit().e() == steps[k] / 1e6);
    }
  }));
}

TEST(OrbitList, NoBytesBreakIt) {
  const std::vector<std::string> pieces{
      "p",  "e",  "r",  "E", "L", ",",    ";",   "\t", " ",    "\n",
      "\n", "\r", "\"", "#", "1", "0.5",  "*^",  "`",  "\xFF", "\xF4\x90\x80\x80",
      "[",  "]",  "{",  "}", "&", "\\\\", "|--", "/",  "(*",   "=",
      "a"};
  testing::Random random(8);
  for (int trial = 0; trial < 20000; ++trial) {
    std::string text = trial % 2 == 0 ? "p,e,x\n" : "";
    for (int k = random.from_to(0, 25); k > 0; --k)
      text += pieces[random.from_to(0, pieces.size() - 1)];
    ASSERT_TRUE(reads_soundly(text)) << text;
  }
}

TEST(OrbitGrid, RangesNameTheOrbitsThatTypingWould) {
  EXPECT_EQ(outline(orbit_grid({{"p", "9:8:-1"}, {"e", "0.1:0.3:0.1"}})),
            "1:p=9 e=0.1|2:p=9 e=0.2|3:p=9 e=0.3|4:p=8 e=0.1|5:p=8 e=0.2|6:p=8 e=0.3");
  EXPECT_EQ(outline(orbit_grid({{"radius", "6,7:8.5:1"}})), "1:r=6|2:r=7|3:r=8");
  for (const char* range : {"6:7", "6:7:0", "7:6:1", "x", "6:7:1e-9", "6,,7"})
    EXPECT_THROW(orbit_grid({{"radius", range}}), InvalidInput) << range;
}

}  // namespace
}  // namespace rwz::client
