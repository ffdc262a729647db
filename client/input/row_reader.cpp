#include "client/input/row_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "client/input/orbit_grid.hpp"
#include "client/input/text_input.hpp"

namespace rwz::client {
namespace {

bool is_one_of(const std::string& text, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, lower_case(text)) != words.end();
}

// Of a column that would change the physics. Returns what is wrong with the value, if anything.
std::string apply_guard(Meaning meaning, double value, v1::Orbit& orbit) {
  constexpr const char* tilted =
      "rwz's orbits lie in the equator; the black hole does not spin, so a tilted orbit is the "
      "same orbit turned";
  if (meaning == Meaning::spin) return value == 0 ? "" : no_spin;
  if (meaning == Meaning::carter_constant) return value == 0 ? "" : tilted;
  if (meaning == Meaning::retrograde || meaning == Meaning::prograde) {
    if (value != 0 && value != 1) return "it must be true or false";
    orbit.set_retrograde((value == 1) == (meaning == Meaning::retrograde));
    return "";
  }
  const bool cosine = meaning == Meaning::cos_inclination;
  // π is rounded in a file.
  const bool reversed =
      cosine ? value == -1 : value == 180 || std::abs(value - std::numbers::pi) < 1e-4;
  if (!reversed && value != (cosine ? 1 : 0))
    return fmt::format("it must be {}, as {}",
                       cosine ? "1, or -1 for retrograde" : "0, or 180 or pi for retrograde",
                       tilted);
  orbit.set_retrograde(reversed);
  return "";
}

}  // namespace

RowReader::RowReader(const Layout& layout)
    : header_(layout.header), delimiter_(layout.delimiter), contents_(header_.names.size()) {
  int rows = 0;
  for_each_row(layout, [&](int, Fields& fields) {
    require_few_enough(++rows);
    close_gaps(fields);
    survey(fields);
  });
  settle_by_values();
}

void RowReader::survey(const Fields& fields) {
  for (size_t k = 0; k < std::min(fields.size(), contents_.size()); ++k) {
    const auto number = read_number(fields[k]);
    if (number && !number->grouped && names_orbit(header_.meanings[k])) {
      points_ = points_ || number->mark == '.';
      commas_ = commas_ || number->mark == ',';
    }
    if (fields.size() < contents_.size() || fields[k].empty()) continue;
    Contents& seen = contents_[k];
    ++(number ? seen.numbers : seen.texts);
    if (!number) continue;
    seen.negative = seen.negative || number->value < 0;
    seen.fractional = seen.fractional || number->value != std::floor(number->value);
    seen.counts = seen.counts && (seen.numbers == 1 || number->value == seen.last + 1);
    seen.last = number->value;
  }
}

void RowReader::settle_by_values() {
  const bool has_energy = header_.count(Meaning::energy) > 0;
  for (size_t k = 0; k < contents_.size(); ++k) {
    Meaning& meaning = header_.meanings[k];
    const Contents& seen = contents_[k];
    const std::string word = read_name(header_.names[k]).word;
    // Without an energy, L can only turn the orbit round. "l" with whole numbers is the multipole.
    const bool idle = meaning == Meaning::angular_momentum && !has_energy && !seen.negative &&
                      !(word == "l" && seen.fractional);
    const bool row_number = word == "i" && seen.counts && seen.numbers > 1 && !seen.fractional;
    const bool words =
        !names_orbit(meaning) && word.size() == 1 && seen.numbers == 0 && seen.texts > 0;
    if (idle || row_number || words) meaning = Meaning::label;
  }
}

// Runs of tabs that only align the columns leave empty fields, in other places in each line.
void RowReader::close_gaps(Fields& fields) const {
  const Fields& names = header_.names;
  const auto filled = [](const std::string& text) { return !text.empty(); };
  const bool gaps = delimiter_ == '\t' || std::count(names.begin() + 1, names.end(), "") > 0;
  if (!gaps || std::ranges::count_if(fields, filled) != std::ranges::count_if(names, filled) ||
      (names.front().empty() && !fields.front().empty()))
    return;
  Fields closed(names.size());
  auto next = fields.begin();
  for (size_t k = 0; k < names.size(); ++k) {
    if (!names[k].empty())
      closed[k] = std::move(*(next = std::find_if(next, fields.end(), filled))++);
  }
  fields = std::move(closed);
}

// A field too many or too few shifts the others. So only a text may be missing at the end, or have
// blanks in it there, and only if no label before it could be one of the orbit's numbers.
std::string RowReader::line_up(Fields& fields) const {
  const std::vector<Meaning>& meanings = header_.meanings;
  const size_t count = meanings.size();
  close_gaps(fields);
  while (fields.size() > count && fields.back().empty()) fields.pop_back();
  const size_t found = fields.size();
  bool fits = found <= count || (delimiter_ == ' ' && meanings.back() == Meaning::label);
  // Between blanks, nothing shows which of two texts is the short or the long one.
  const size_t last = std::min(found, count - 1);
  if (found != count && delimiter_ == ' ' && last > 0 && meanings[last - 1] == Meaning::label)
    fits = false;
  for (size_t k = 0; k < count && found != count; ++k) {
    if (meanings[k] != Meaning::label) {
      fits = fits && (k < found || delimiter_ != ' ');
    } else {
      fits = fits && (k < found ? header_.names[k].empty() || !read_number(fields[k])
                                : contents_[k].numbers == 0);
    }
  }
  for (size_t k = count; k < found && fits; ++k) fields[count - 1] += " " + fields[k];
  fields.resize(count);
  if (fits) return "";
  const char* advice =
      found < count ? "; fill in the missing ones"
      : delimiter_ == ','
          ? "; name every column, and put a text or a number that has a comma in quotes"
          : "; name every column, and put text with blanks in quotes";
  return fmt::format("it has {} field{} and the header has {}{}", found, found == 1 ? "" : "s",
                     count, advice);
}

std::string RowReader::read_field(size_t column, const std::string& text, v1::Orbit& orbit) const {
  const std::string& name = header_.names[column];
  const Meaning meaning = header_.meanings[column];
  auto number = read_number(text);
  if (meaning == Meaning::retrograde || meaning == Meaning::prograde) {
    const bool back = meaning == Meaning::retrograde;
    if (is_one_of(text, {"true", "t", ".true.", "yes", back ? "retrograde" : "prograde"}))
      number = read_number("1");
    if (is_one_of(text, {"false", "f", ".false.", "no", back ? "prograde" : "retrograde"}) ||
        (!back && text == "-1"))
      number = read_number("0");
    if (!number)
      return fmt::format("{} = {} is not true, false, prograde or retrograde", name,
                         text.size() < 100 ? text : "...");
  }
  if (!number)
    return fmt::format("{} = {} is not a number", name, text.size() < 100 ? text : "...");
  if (!names_orbit(meaning)) {
    const std::string fault = apply_guard(meaning, number->value, orbit);
    if (fault.empty()) return "";
    return fmt::format(
        "{} = {} is not allowed: {}. If the column is not {}, name the columns with --columns",
        name, text, fault, meaning_text(meaning));
  }
  if (number->grouped && (number->mark == ',' ? points_ || !commas_ : commas_)) {
    return fmt::format(
        "{} = {} is ambiguous: its '{}' may be a decimal mark or separate thousands; write it "
        "with another number of decimals, or with no mark",
        name, text, number->mark);
  }
  (orbit.*orbit_names.at(static_cast<size_t>(meaning)).set)(number->value);
  return "";
}

void RowReader::read(Fields& fields, v1::SweepSpec::Row& row) const {
  std::string problem = line_up(fields);
  v1::Orbit& orbit = *row.mutable_orbit();
  bool has_sense = false;
  for (size_t k = 0; k < fields.size(); ++k) {
    const Meaning meaning = header_.meanings[k];
    if (meaning == Meaning::label) {
      if (k == 0 && is_one_of(fields[k], {"total", "sum", "mean", "average"}))
        problem = fmt::format(
            "\"{}\" sums up other rows, and is no orbit; remove the row or rename it", fields[k]);
      if (is_shown(k)) row.add_labels(std::move(fields[k]));
    } else if (problem.empty() && !fields[k].empty()) {
      problem = read_field(k, fields[k], orbit);
      has_sense = has_sense || meaning >= Meaning::inclination;
    }
  }
  if (problem.empty() && has_sense && !orbit.retrograde() && orbit.angular_momentum() < 0)
    problem = "it is called prograde, but its angular momentum is negative";
  if (problem.empty()) return;
  row.set_problem(std::move(problem));
  row.clear_orbit();
}

bool RowReader::is_shown(size_t column) const {
  const Contents& seen = contents_[column];
  return header_.meanings[column] == Meaning::label &&
         (!header_.names[column].empty() || seen.numbers + seen.texts > 0);
}

}  // namespace rwz::client
