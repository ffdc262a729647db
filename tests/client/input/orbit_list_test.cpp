#include "client/input/orbit_list.hpp"

#include <fmt/format.h>

#include <numeric>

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
      {"r\n1,000\n", "2:!"},
      {"r\n7,945\n6,5\n1.000\n", "2:r=7.945|3:r=6.5|4:!"},
      {"r\n7.945\n", "2:r=7.945"}};
  for (const auto& [text, expected] : cases)
    EXPECT_EQ(outline(parse_orbit_list(text)), expected) << text;
  EXPECT_EQ(outline(parse_orbit_list("10 0.5\n", "p,e")), "1:p=10 e=0.5");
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
        parse_orbit_list(encoded(text, *rc::gen::resize(100, rc::gen::inRange(0, 5))));
    RC_ASSERT(sweep.rows_size() == std::ssize(steps));
    for (int k = 0; k < sweep.rows_size(); ++k) {
      RC_ASSERT(sweep.rows(k).orbit().p() == 6 + steps[k] / 7.0);
      RC_ASSERT(sweep.rows(k).orbit().e() == steps[k] / 1e6);
    }
  }));
}

TEST(OrbitList, NoBytesBreakIt) {
  const std::vector<std::string> pieces{
      "p",  "e",  "r",  "E", "L", ",",   ";",  "\t", " ",    "\n",
      "\n", "\r", "\"", "#", "1", "0.5", "*^", "`",  "\xFF", "\xF4\x90\x80\x80",
      "["};
  testing::Random random(8);
  for (int trial = 0; trial < 20000; ++trial) {
    std::string text = trial % 2 == 0 ? "p,e,x\n" : "";
    for (int k = random.from_to(0, 25); k > 0; --k)
      text += pieces[random.from_to(0, pieces.size() - 1)];
    ASSERT_TRUE(reads_soundly(text)) << text;
  }
}

TEST(OrbitGrid, RangesNameTheOrbitsThatTypingWould) {
  EXPECT_EQ(outline(orbit_grid({"", "9:8:-1", "0.1:0.3:0.1"})),
            "1:p=9 e=0.1|2:p=9 e=0.2|3:p=9 e=0.3|4:p=8 e=0.1|5:p=8 e=0.2|6:p=8 e=0.3");
  EXPECT_EQ(outline(orbit_grid({"6,7:8.5:1"})), "1:r=6|2:r=7|3:r=8");
  for (const char* range : {"6:7", "6:7:0", "7:6:1", "x", "6:7:1e-9", "6,,7"})
    EXPECT_THROW(orbit_grid({range}), InvalidInput) << range;
}

}  // namespace
}  // namespace rwz::client
