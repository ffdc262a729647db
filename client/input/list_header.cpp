#include "client/input/list_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "client/input/orbit_names.hpp"
#include "client/input/text_input.hpp"

namespace rwz::client {
namespace {

constexpr size_t longest_header = 20'000;

std::string_view without_comment_sign(std::string_view line) {
  if (!is_comment(line)) return line;
  line = trimmed(line.substr(std::min(line.find_first_not_of(" \t#%!/"), line.size())));
  // Such as "format: p e".
  const size_t colon = line.find(':');
  const bool caption = colon != std::string_view::npos && line.find_first_of(",;\t|[(") > colon &&
                       line.find(':', colon + 1) == std::string_view::npos;
  return caption ? trimmed(line.substr(colon + 1)) : line;
}

// Between blanks, "p [M]", "L/(mu M)" and "semi latus rectum" are each one name.
std::vector<std::string> join_words(const std::vector<std::string>& words) {
  std::vector<std::string> names;
  for (size_t k = 0; k < words.size(); ++k) {
    const std::string& word = words[k];
    const auto open = [&](char left, char right) {
      return std::ranges::count(names.back(), left) > std::ranges::count(names.back(), right);
    };
    if (!names.empty() &&
        (word.starts_with('[') || word.starts_with('(') || word.starts_with('/') ||
         names.back().ends_with('/') || open('(', ')') || open('[', ']'))) {
      names.back() += " " + word;
      continue;
    }
    names.push_back(word);
    std::string longer = word;
    for (size_t first = k, next = k + 1; next < std::min(first + 3, words.size()); ++next) {
      const ColumnName name = read_name(longer += " " + words[next]);
      // Letters do not join, or "r p" would be the periastron.
      const bool spelt_out = word.size() > 2 && words[next].size() > 2 && name.word.size() > 9;
      const bool with_unit = next == first + 2 && lower_case(words[first + 1]) == "in";
      if (!names_orbit(name.meaning) || !(spelt_out || with_unit)) continue;
      names.back() = longer;
      k = next;
    }
  }
  return names;
}

// Settles what depends on the other columns.
class Neighbours {
 public:
  explicit Neighbours(ListHeader& header) : header_(header), meanings_(header.meanings) {
    for (const std::string& name : header.names)
      meanings_.push_back(names_.emplace_back(read_name(name)).meaning);
    drop_repeats();
    settle_l();
    settle_e();
    drop_halves();
  }

  [[nodiscard]] std::string problem() const {
    for (size_t k = 0; k < names_.size(); ++k) {
      const std::string& name = header_.names[k];
      if (meanings_[k] == Meaning::tortoise)
        return fmt::format(
            "the column \"{}\" is the tortoise coordinate, but an orbit is named by "
            "Schwarzschild's r = 2 + 2 W(exp(r*/2 - 1))",
            name);
      if (names_orbit(meanings_[k]) && header_.count(meanings_[k]) > 1)
        return fmt::format(
            "two columns mean the same as \"{}\"; rename one, or name the columns with --columns",
            name);
      if (!is_natural_unit(meanings_[k], names_[k].unit))
        return foreign_unit_problem(name, names_[k].unit);
    }
    return "";
  }

 private:
  [[nodiscard]] bool has(Meaning meaning) const { return header_.count(meaning) > 0; }

  [[nodiscard]] std::vector<size_t> lettered(Meaning meaning) const {
    std::vector<size_t> found;
    for (size_t k = 0; k < names_.size(); ++k) {
      const std::string& word = names_[k].word;
      if (meanings_[k] == meaning && (word.size() == 1 || word.substr(1) == "0"))
        found.push_back(k);
    }
    return found;
  }

  // Beside "p" or "r [M]", the columns "p0" and "r [km]" are only labels.
  void drop_repeats() {
    const auto second_best = [&](size_t k) {
      return (is_length(meanings_[k]) && !is_natural_unit(meanings_[k], names_[k].unit)) ||
             (names_[k].word.ends_with('0') && meanings_[k] != Meaning::radius);
    };
    for (size_t k = 0; k < names_.size(); ++k) {
      for (size_t other = 0; other < names_.size() && names_orbit(meanings_[k]) && second_best(k);
           ++other) {
        const bool same = meanings_[other] == meanings_[k] &&
                          (is_length(meanings_[k]) || names_[other].capital == names_[k].capital);
        if (same && !second_best(other)) meanings_[k] = Meaning::label;
      }
    }
  }

  // "l" is the multipole before "m", or if another column is the angular momentum.
  void settle_l() {
    for (const bool capital : {false, true}) {
      for (const size_t k : lettered(Meaning::angular_momentum)) {
        if (names_[k].capital != capital) continue;
        const bool before_m = k + 1 < names_.size() && names_[k + 1].word == "m" &&
                              (has(Meaning::p) || has(Meaning::radius));
        if (before_m || header_.count(Meaning::angular_momentum) > 1) meanings_[k] = Meaning::label;
      }
    }
  }

  // "e" is the eccentricity or the energy, in either case.
  void settle_e() {
    const std::vector<size_t> letters = lettered(Meaning::e);
    if (letters.size() == 2) {
      const auto p = std::ranges::find(meanings_, Meaning::p) - meanings_.begin();
      // Case tells them apart only if the header has its usual ones.
      const bool by_case = p == std::ssize(meanings_) || !header_.names[p].starts_with('P');
      const auto from_p = [&](size_t k) {
        return std::pair(by_case && names_[k].capital, std::abs(static_cast<ptrdiff_t>(k) - p));
      };
      meanings_[letters[from_p(letters[1]) < from_p(letters[0]) ? 0 : 1]] = Meaning::energy;
    }
    if (letters.size() != 1 || has(Meaning::energy)) return;
    const size_t k = letters.front();
    const auto small = [&](Meaning meaning) {
      const std::vector<size_t> found = lettered(meaning);
      return !found.empty() &&
             lower_case(header_.names[found.front()]) == header_.names[found.front()];
    };
    const bool beside_l = has(Meaning::angular_momentum);
    const bool energy = header_.count(Meaning::e) > 1 ? names_[k].capital || beside_l
                        : has(Meaning::p) ? beside_l && names_[k].capital && small(Meaning::p) &&
                                                !small(Meaning::angular_momentum)
                                          : beside_l;
    if (energy) meanings_[k] = Meaning::energy;
  }

  // Half of a pair is only a label, unless it can contradict the orbit, as p, e and the sign of L
  // can.
  void drop_halves() {
    const ListHeader all = header_;
    for (size_t k = 0; k < names_.size(); ++k) {
      const Meaning meaning = meanings_[k];
      const bool counts = meaning == Meaning::angular_momentum ||
                          ((meaning == Meaning::p || meaning == Meaning::e) &&
                           (has(Meaning::radius) || all.has_whole(Meaning::energy)));
      if (names_orbit(meaning) && !all.has_whole(meaning) && !counts) meanings_[k] = Meaning::label;
      // Elsewhere q is the mass ratio or the charge.
      const bool carter = all.has_whole(Meaning::energy) ||
                          (header_.names[k] == "Q" && std::ranges::count(header_.names, "p") > 0);
      if (names_[k].word == "q" && !carter) meanings_[k] = Meaning::label;
    }
    if (header_.has_orbit()) std::ranges::replace(meanings_, Meaning::tortoise, Meaning::label);
  }

  ListHeader& header_;
  std::vector<Meaning>& meanings_;
  std::vector<ColumnName> names_;
};

}  // namespace

long ListHeader::count(Meaning meaning) const { return std::ranges::count(meanings, meaning); }

bool ListHeader::has_whole(Meaning meaning) const {
  for (size_t k = 0; k < orbit_names.size(); ++k) {
    if (orbit_names.at(k).way == orbit_names.at(static_cast<size_t>(meaning)).way &&
        count(static_cast<Meaning>(k)) == 0)
      return false;
  }
  return true;
}

bool ListHeader::has_orbit() const {
  return std::ranges::any_of(
      meanings, [&](Meaning meaning) { return names_orbit(meaning) && has_whole(meaning); });
}

std::string foreign_unit_problem(const std::string& name, const std::string& unit) {
  return fmt::format(
      "the column \"{}\" has a unit, {}, but orbits are given in units where G = c = M = 1, for "
      "the black hole's mass M; convert it, or, if it is in those units already, name the columns "
      "with --columns",
      name, unit == "m" ? "m (metres)" : unit);
}

std::vector<std::string> names_in(std::string_view line, char delimiter) {
  line = without_comment_sign(line);
  std::vector<std::string> names = take_fields(line, delimiter);
  if (delimiter == ' ') return join_words(names);
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

std::vector<std::string> aligned_names(std::string_view line) {
  std::string text(trimmed(without_comment_sign(line)));
  replace_all(text, "  ", "\t");
  std::vector<std::string> names = names_in(text, '\t');
  std::erase(names, "");
  return names;
}

bool reads_as_sentence(const std::vector<std::string>& names) {
  static const std::set<std::string> links{"and",  "are",    "as", "at",  "by",  "for",
                                           "from", "in",     "is", "of",  "on",  "the",
                                           "to",   "versus", "vs", "vs.", "with"};
  return std::ranges::any_of(names, [](const std::string& name) {
    if (read_name(name).meaning != Meaning::label) return false;
    std::string_view rest = name;
    return std::ranges::any_of(take_fields(rest, ' '), [](const std::string& word) {
      return links.contains(lower_case(word)) || word.find('=') != std::string::npos ||
             read_number(word);
    });
  });
}

ListHeader header_of(std::vector<std::string> names, char delimiter) {
  ListHeader header{std::move(names), {}, delimiter};
  header.problem = Neighbours(header).problem();
  return header;
}

std::vector<ListHeader> read_headers(std::string_view line) {
  std::vector<ListHeader> headers;
  const auto consider = [&](std::vector<std::string> names, char delimiter) {
    if (is_comment(line) && reads_as_sentence(names)) return;
    ListHeader header = header_of(std::move(names), delimiter);
    if (header.has_orbit() || header.count(Meaning::tortoise) > 0)
      headers.push_back(std::move(header));
  };
  if (line.size() > longest_header) return headers;
  for (const char delimiter : delimiters) {
    if (delimiter != ' ' && line.find(delimiter) == std::string_view::npos) continue;
    // Once a delimiter has made a header of it, its blanks are inside the names.
    if (headers.empty() && delimiter == ' ' && line.find("  ") != std::string_view::npos)
      consider(aligned_names(line), ' ');
    if (headers.empty() || headers.front().delimiter == delimiter)
      consider(names_in(line, delimiter), delimiter);
  }
  return headers;
}

}  // namespace rwz::client
