#include "client/input/orbit_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>
#include <iostream>
#include <utility>

#include "client/input/list_header.hpp"
#include "client/input/text_input.hpp"
#include "rwz/errors.hpp"
#include "server/programs/job_size.hpp"

namespace rwz::client {
namespace {

using Fields = std::vector<std::string>;

constexpr size_t max_list_bytes = 64 << 20;
constexpr int max_lines_above_rows = 10'000;
constexpr size_t max_columns = 200;
constexpr std::array setters{&v1::Orbit::set_radius, &v1::Orbit::set_p, &v1::Orbit::set_e,
                             &v1::Orbit::set_energy, &v1::Orbit::set_angular_momentum};

void require_few_enough(double rows) {
  if (rows > server::max_sweep_rows) {
    throw InvalidInput(fmt::format("there are more than the limit of {} orbits; split the sweep",
                                   server::max_sweep_rows));
  }
}

// A place in the text.
struct Cursor {
  std::string_view rest;
  int line = 1;

  [[nodiscard]] std::string_view current() const { return rest.substr(0, rest.find('\n')); }
  [[nodiscard]] bool skippable() const {
    return is_comment(current()) ||
           current().find_first_not_of("\t;,| \"") == std::string_view::npos;
  }
  void next_line() {
    rest.remove_prefix(std::min(current().size() + 1, rest.size()));
    ++line;
  }
  Fields take(char delimiter) {
    const char* start = rest.data();
    Fields fields = take_fields(rest, delimiter);
    line += static_cast<int>(std::count(start, rest.data(), '\n'));
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
  }
};

struct Layout {
  ListHeader header;
  int header_line = 0;
  bool commented = false;
  Cursor body;
  char delimiter = ' ';
};

// 2 if the fields are a row of this header's length, 1 if of another, 0 if they are no row. A label
// at the end may hold blanks.
int fit(const ListHeader& header, const Fields& fields) {
  bool any = false;
  for (size_t k = 0; k < std::min(fields.size(), header.names.size()); ++k) {
    if (header.meanings[k] == Meaning::label || fields[k].empty()) continue;
    if (!read_number(fields[k])) return 0;
    any = true;
  }
  const bool longer =
      fields.size() > header.names.size() && header.meanings.back() == Meaning::label;
  return !any ? 0 : fields.size() == header.names.size() || longer ? 2 : 1;
}

// A title or a comment can mention p and e too. The header is the candidate that this row fits
// best, then one that is no comment, then the last. NumPy's header need not share the rows'
// delimiter.
std::optional<Layout> best_layout(const std::vector<Layout>& candidates, const Cursor& row) {
  std::optional<Layout> best;
  std::array<int, 3> best_score{0, 2, 0};
  for (const Layout& candidate : candidates) {
    for (const char delimiter : delimiters) {
      const std::array<int, 3> score{fit(candidate.header, Cursor(row).take(delimiter)),
                                     candidate.commented ? 0 : 1,
                                     delimiter == candidate.header.delimiter ? 1 : 0};
      if (score < best_score) continue;
      best_score = score;
      best = candidate;
      best->delimiter = delimiter;
    }
  }
  return best;
}

bool all_numbers(const Cursor& row) {
  return std::any_of(delimiters.begin(), delimiters.end(), [&](char delimiter) {
    const Fields fields = Cursor(row).take(delimiter);
    return std::all_of(fields.begin(), fields.end(),
                       [](const std::string& field) { return read_number(field).has_value(); });
  });
}

Layout find_layout(std::string_view text, const std::string& columns) {
  constexpr const char* advice =
      "name the columns in a line above it, or with --columns: radius, or p,e, or "
      "energy,angular_momentum";
  constexpr size_t max_candidates = 20;
  std::vector<Layout> candidates;
  if (!columns.empty()) {
    const auto header = read_header(columns);
    if (!header)
      throw InvalidInput(fmt::format("columns = {} is not allowed: it names no orbit", columns));
    candidates.push_back({*header, 0, false, {text}, header->delimiter});
  }
  for (Cursor at{text}; !at.rest.empty() && at.line < max_lines_above_rows; at.next_line()) {
    if (!at.skippable()) {
      if (auto layout = best_layout(candidates, at)) return *layout;
      if (candidates.empty() && all_numbers(at)) {
        throw InvalidInput(fmt::format("line {} has numbers, but nothing says what they are; {}",
                                       at.line, advice));
      }
    }
    if (const auto header = columns.empty() ? read_header(at.current()) : std::nullopt) {
      if (candidates.size() == max_candidates) candidates.erase(candidates.begin());
      candidates.push_back({*header, at.line, is_comment(at.current()), at, header->delimiter});
      candidates.back().body.next_line();
    }
  }
  if (candidates.empty()) throw InvalidInput(fmt::format("it has no header; {}", advice));
  return candidates.back();
}

// Calls visit(line, fields) for each row. A header that comes again, as in joined files, is no row.
template <class Visit>
void for_each_row(const Layout& layout, Visit visit) {
  for (Cursor at = layout.body; !at.rest.empty();) {
    if (at.skippable()) {
      const auto again = at.current().size() < 1000 ? read_header(at.current()) : std::nullopt;
      if (again && layout.commented && again->meanings != layout.header.meanings &&
          again->names.size() == layout.header.names.size()) {
        throw InvalidInput(fmt::format("line {} names other columns than line {}; split the list",
                                       at.line, layout.header_line));
      }
      at.next_line();
      continue;
    }
    const Cursor start = at;
    Fields fields = at.take(layout.delimiter);
    if (const auto again =
            fit(layout.header, fields) == 0 ? read_header(start.current()) : std::nullopt) {
      if (again->meanings == layout.header.meanings) continue;
      if (std::count(again->meanings.begin(), again->meanings.end(), Meaning::label) == 0 ||
          again->names.size() == layout.header.names.size()) {
        throw InvalidInput(fmt::format("line {} names other columns than line {}; split the list",
                                       start.line, layout.header_line));
      }
    }
    visit(start.line, fields);
  }
}

class RowReader {
 public:
  // Which decimal marks the list uses beyond doubt settles those that could separate thousands.
  explicit RowReader(const Layout& layout) : layout_(layout), meanings_(layout.header.meanings) {
    int rows = 0;
    for_each_row(layout, [&](int, const Fields& fields) {
      require_few_enough(++rows);
      for (size_t k = 0; k < std::min(fields.size(), meanings_.size()); ++k) {
        const auto number = meanings_[k] == Meaning::label ? std::nullopt : read_number(fields[k]);
        if (!number || number->grouped) continue;
        points_ = points_ || number->mark == '.';
        commas_ = commas_ || number->mark == ',';
      }
    });
  }

  // Returns the row's problem, if it has one.
  std::string read(Fields fields, v1::SweepSpec::Row& row) const {
    std::string problem = fit_to_header(fields);
    for (size_t k = 0; k < meanings_.size(); ++k) {
      if (meanings_[k] == Meaning::label) {
        row.add_labels(std::move(fields[k]));
      } else if (problem.empty() && !fields[k].empty()) {
        problem = set_number(k, fields[k], *row.mutable_orbit());
      }
    }
    return problem;
  }

 private:
  // Between blanks a missing field shifts the others, so only labels at the end may be missing, or
  // have blanks of their own.
  std::string fit_to_header(Fields& fields) const {
    const size_t found = fields.size();
    const auto first_label = std::find(meanings_.begin(), meanings_.end(), Meaning::label);
    const bool labels_last = first_label != meanings_.end() &&
                             found >= static_cast<size_t>(first_label - meanings_.begin()) &&
                             std::all_of(first_label, meanings_.end(),
                                         [](Meaning meaning) { return meaning == Meaning::label; });
    const bool fits = layout_.delimiter == ' ' ? found == meanings_.size() || labels_last
                                               : found <= meanings_.size();
    for (size_t k = meanings_.size(); k < found && fits; ++k)
      fields[meanings_.size() - 1] += " " + fields[k];
    fields.resize(meanings_.size());
    if (fits) return "";
    return fmt::format("it has {} fields and the header has {}{}", found, meanings_.size(),
                       layout_.delimiter == ','
                           ? "; decimal commas need quotes, or semicolons between the fields"
                           : "");
  }

  std::string set_number(size_t column, const std::string& text, v1::Orbit& orbit) const {
    const std::string& name = layout_.header.names[column];
    const auto number = read_number(text);
    if (!number)
      return fmt::format("{} = {} is not a number", name, text.size() < 100 ? text : "...");
    if (number->grouped && (number->mark == ',' ? points_ || !commas_ : commas_)) {
      return fmt::format(
          "{} = {} is ambiguous: its '{}' may be a decimal mark or separate thousands; write it "
          "with another number of decimals, or with no mark",
          name, text, number->mark);
    }
    (orbit.*setters.at(static_cast<size_t>(meanings_[column])))(number->value);
    return "";
  }

  const Layout& layout_;
  const std::vector<Meaning>& meanings_;
  bool points_ = false;
  bool commas_ = false;
};

std::vector<double> range_values(const std::string& text) {
  std::vector<double> values;
  std::string_view rest = text;
  for (const std::string& item : take_fields(rest, ',')) {
    std::vector<double> parts;
    std::string_view range = item;
    for (const std::string& part : take_fields(range, ':'))
      parts.push_back(read_number(part).value_or(WrittenNumber{NAN, 0, false}).value);
    if (parts.size() == 1) parts = {parts[0], parts[0], 1};
    const double steps =
        parts.size() == 3 && parts[2] != 0 ? (parts[1] - parts[0]) / parts[2] : NAN;
    if (!(steps >= 0)) {
      throw InvalidInput(
          fmt::format("the range {} is not allowed: it must be a number, or FROM:TO:STEP with a "
                      "step that leads there",
                      item));
    }
    require_few_enough(static_cast<double>(values.size()) + steps);
    values.push_back(parts[0]);
    // Rounding makes 0.1 + 2 × 0.1 the very orbit that typing 0.3 names, with the same cache
    // entries.
    const double scale = std::max(std::abs(parts[0]), std::abs(parts[1]));
    for (int k = 1; k <= steps + 1e-9; ++k) {
      const int decimals = std::max(13 - static_cast<int>(std::floor(std::log10(scale))), 0);
      values.push_back(std::stod(fmt::format("{:.{}f}", parts[0] + k * parts[2], decimals)));
    }
  }
  return values;
}

}  // namespace

v1::SweepSpec parse_orbit_list(std::string bytes, const std::string& columns) {
  const std::string text = decode_text(std::exchange(bytes, {}));
  const Layout layout = find_layout(text, columns);
  const ListHeader& header = layout.header;
  if (!header.problem.empty())
    throw InvalidInput(fmt::format("line {}: {}", layout.header_line, header.problem));
  if (header.names.size() > max_columns) {
    throw InvalidInput(fmt::format("line {} has more than the limit of {} columns",
                                   layout.header_line, max_columns));
  }
  v1::SweepSpec sweep;
  for (size_t k = 0; k < header.names.size(); ++k) {
    if (header.meanings[k] != Meaning::label) continue;
    sweep.add_label_names(header.names[k].empty() ? fmt::format("column{}", k + 1)
                                                  : header.names[k]);
  }
  const RowReader reader(layout);
  for_each_row(layout, [&](int line, const Fields& fields) {
    v1::SweepSpec::Row& row = *sweep.add_rows();
    row.set_line(line);
    if (std::string problem = reader.read(fields, row); !problem.empty()) {
      row.set_problem(std::move(problem));
      row.clear_orbit();
    }
  });
  if (sweep.rows().empty())
    throw InvalidInput(
        fmt::format("there are no orbits below the header in line {}", layout.header_line));
  return sweep;
}

v1::SweepSpec read_orbit_list(const std::string& file, const std::string& columns) {
  try {
    std::ifstream named;
    if (file != "-") named.open(file, std::ios::binary);
    std::istream& input = file == "-" ? std::cin : named;
    std::string bytes;
    for (std::array<char, 65536> buffer{}; input.good();
         bytes.append(buffer.data(), input.gcount())) {
      if (bytes.size() > max_list_bytes)
        throw InvalidInput(
            fmt::format("it is larger than the limit of {} MB", max_list_bytes >> 20));
      input.read(buffer.data(), buffer.size());
    }
    if (!input.eof())
      throw InvalidInput(fmt::format("it cannot be read: {}", std::strerror(errno)));
    return parse_orbit_list(std::move(bytes), columns);
  } catch (const InvalidInput& error) {
    throw InvalidInput(fmt::format("{}: {}", file == "-" ? "standard input" : file, error.what()));
  }
}

v1::SweepSpec orbit_grid(const std::array<std::string, 5>& ranges) {
  std::array<std::vector<double>, 5> values;
  double count = 1;
  for (size_t k = 0; k < ranges.size(); ++k) {
    if (!ranges.at(k).empty())
      count *= static_cast<double>((values.at(k) = range_values(ranges.at(k))).size());
  }
  require_few_enough(count);
  v1::SweepSpec sweep;
  for (int index = 0; index < count; ++index) {
    v1::SweepSpec::Row& row = *sweep.add_rows();
    row.set_line(index + 1);
    size_t rest = index;
    for (size_t k = values.size(); k-- > 0;) {
      if (values.at(k).empty()) continue;
      (row.mutable_orbit()->*setters.at(k))(values.at(k)[rest % values.at(k).size()]);
      rest /= values.at(k).size();
    }
  }
  return sweep;
}

}  // namespace rwz::client
