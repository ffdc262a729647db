#include "client/input/list_header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "client/input/text_input.hpp"

namespace rwz::client {
namespace {

struct Name {
  std::string word;  // in lower case, with nothing but letters and digits
  std::string unit;  // what followed in brackets or after '/'
};

Name name_of(std::string_view text) {
  Name name;
  std::string* part = &name.word;
  for (const char c : text) {
    if (c == '(' || c == '[' || c == '/') part = &name.unit;
    const auto byte = static_cast<unsigned char>(c);
    if (std::isalnum(byte) != 0 || byte > 127) *part += static_cast<char>(std::tolower(byte));
  }
  return name;
}

// "e" is settled later, as it can be either.
Meaning meaning_of(const std::string& word) {
  static const std::map<std::string, Meaning> known{{"radius", Meaning::radius},
                                                    {"r", Meaning::radius},
                                                    {"r0", Meaning::radius},
                                                    {"p", Meaning::p},
                                                    {"semilatusrectum", Meaning::p},
                                                    {"e", Meaning::e},
                                                    {"ecc", Meaning::e},
                                                    {"eccentricity", Meaning::e},
                                                    {"energy", Meaning::energy},
                                                    {"angularmomentum", Meaning::angular_momentum},
                                                    {"l", Meaning::angular_momentum},
                                                    {"lz", Meaning::angular_momentum}};
  const auto found = known.find(word);
  return found == known.end() ? Meaning::label : found->second;
}

// Between blanks, "p [M]" and "angular momentum" are each one name.
std::vector<std::string> names_in(std::string_view line, char delimiter) {
  std::vector<std::string> names;
  for (std::string& field : take_fields(line, delimiter)) {
    const bool continues =
        delimiter == ' ' && !names.empty() &&
        (field.starts_with('[') || field.starts_with('(') || name_of(field).word == "momentum");
    continues ? static_cast<void>(names.back() += " " + field) : names.push_back(std::move(field));
  }
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

long count_of(const ListHeader& header, Meaning meaning) {
  return std::count(header.meanings.begin(), header.meanings.end(), meaning);
}

// Whatever its case, "e" is the eccentricity beside p and the energy beside L. Where there are
// both, it takes a column "e" and a column "E".
void settle_letters(ListHeader& header) {
  const bool has_p = count_of(header, Meaning::p) > 0;
  const bool two = count_of(header, Meaning::e) == 2;
  for (size_t k = 0; k < header.names.size(); ++k) {
    if (name_of(header.names[k]).word != "e") continue;
    const bool capital = header.names[k].find('E') != std::string::npos;
    if (!has_p || (two && capital)) header.meanings[k] = Meaning::energy;
  }
  // Half of a pair, such as an "l" beside p and e, is just another column.
  for (const auto& [one, other] :
       {std::pair(Meaning::p, Meaning::e), {Meaning::energy, Meaning::angular_momentum}}) {
    if (count_of(header, one) > 0 && count_of(header, other) > 0) continue;
    std::replace_if(
        header.meanings.begin(), header.meanings.end(),
        [one = one, other = other](Meaning meaning) { return meaning == one || meaning == other; },
        Meaning::label);
  }
}

std::string problem_of(const ListHeader& header) {
  for (size_t k = 0; k < header.names.size(); ++k) {
    if (header.meanings[k] == Meaning::label) continue;
    if (count_of(header, header.meanings[k]) > 1)
      return fmt::format("two columns mean the same as \"{}\"; rename one", header.names[k]);
    if (const std::string unit = name_of(header.names[k]).unit;
        !unit.empty() && unit != "m" && unit != "1") {
      return fmt::format("the column \"{}\" has a unit, but orbits are given in units of M",
                         header.names[k]);
    }
  }
  return "";
}

}  // namespace

bool is_comment(std::string_view line) {
  line = trimmed(line);
  // A spreadsheet quotes a comment that holds its delimiter.
  return line.starts_with('#') || line.starts_with('%') || line.starts_with('!') ||
         line.starts_with("//") || line.starts_with("\"# ");
}

std::optional<ListHeader> read_header(std::string_view line) {
  if (is_comment(line))
    line = trimmed(line.substr(std::min(line.find_first_not_of(" \t#%!/"), line.size())));
  for (const char delimiter : delimiters) {
    if (delimiter != ' ' && line.find(delimiter) == std::string_view::npos) continue;
    ListHeader header{names_in(line, delimiter), {}, delimiter};
    for (const std::string& name : header.names)
      header.meanings.push_back(meaning_of(name_of(name).word));
    settle_letters(header);
    if (count_of(header, Meaning::label) == std::ssize(header.names)) continue;
    header.problem = problem_of(header);
    return header;
  }
  return std::nullopt;
}

}  // namespace rwz::client
