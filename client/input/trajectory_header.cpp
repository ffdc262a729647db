#include "client/input/trajectory_header.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

#include "client/input/list_header.hpp"
#include "client/input/text_input.hpp"

namespace rwz::client {
namespace {

constexpr size_t time_axis = 0, radial_axis = 1;
constexpr size_t longest_heading = 20'000;
constexpr size_t highest_column_number = 10'000;

// For t, r and φ: the usual names, and those that count only if there is no usual one.
constexpr std::array<std::string_view, 3> usual_names{
    " t time coordinatetime schwarzschildtime tschw tcoord ",
    " r radius radii orbitalradius orbitradius schwarzschildradius rschw ",
    " phi varphi \u03C6 \u03D5 \u03A6 orbitalphase orbitphase phiorb orbphase azimuth "
    "azimuthalangle azimuthalphase "};
constexpr std::array<std::string_view, 3> other_names{
    " tp teob ", " rp reob separation sep ",
    " phip phieob \u03C6p ph phase angle phiwrapped phiunwrapped "};

bool is_geometric_unit(size_t axis, const std::string& unit) {
  const std::string lower = lower_case(unit);
  // The t is that of r(t).
  if (unit.empty() || among(" 1 dimensionless t ", lower)) return true;
  if (axis == radial_axis) return is_natural_unit(Meaning::radius, unit);
  if (axis != time_axis) return among(" rad radian radians ", lower);
  return unit != "m" && among(" m mbh gm gmc^3 gmc3 gmc\u00B3 tg rgc ", lower);
}

bool is_known_unit(size_t axis, const std::string& unit) {
  if (is_geometric_unit(axis, unit) || is_foreign_length(unit)) return true;
  if (axis == radial_axis) return false;
  return among(axis == time_axis ? " s sec secs second seconds ms us ns min h hr hours d day days "
                                   "yr year years "
                                 : " deg degree degrees \u00B0 cycles turns rev pi 2pi ",
               lower_case(unit));
}

std::string unit_problem(size_t axis, const std::string& name, const std::string& unit) {
  return fmt::format(
      "the column \"{}\" has a unit, {}, but {}; convert it, or, if it is in that unit already, "
      "name the columns with --columns",
      name, unit == "m" ? "m (metres)" : unit,
      axis > radial_axis ? "phi is given in radians"
                         : "t and r are given in units of the black hole's mass, with G = c = 1");
}

struct Match {
  int rank = 0;  // how well a name fits a coordinate; 0 for not at all
  std::string unit;
};

Match match_of(size_t axis, const std::string& heading) {
  ColumnName name = read_name(heading);
  const auto known = [&](const ColumnName& tried) {
    return among(usual_names.at(axis), tried.word) || among(other_names.at(axis), tried.word);
  };
  // Such as time_s and phi_deg.
  if (const size_t last = heading.find_last_of("_ "); !known(name) && last != std::string::npos) {
    name = read_name(std::string(heading).replace(last, 1, "/"));
    if (name.unit == "t" || name.unit == "1" || !is_known_unit(axis, name.unit)) return {};
  }
  if (!known(name)) return {};
  // Beside phi, Phi is something else.
  const bool small = heading.find_first_of("TRP") == std::string::npos || name.word.size() > 3;
  return {1 + (among(usual_names.at(axis), name.word) ? 4 : 0) +
              (is_geometric_unit(axis, name.unit) ? 2 : 0) + (small ? 1 : 0),
          name.unit};
}

std::optional<size_t> whole_number(std::string_view text) {
  text = trimmed(text);
  size_t number = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || stop != text.data() + text.size() || number > highest_column_number)
    return std::nullopt;
  return number;
}

std::optional<size_t> column_number(std::string_view name) {
  const size_t colon = name.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const auto before = whole_number(name.substr(0, colon));
  return before ? before : whole_number(name.substr(colon + 1));
}

// The names in the places that their numbers give, which count from 0 only if one is 0. Nothing
// if fewer than three have numbers, or two have the same.
std::vector<std::string> placed_by_number(const std::vector<std::string>& names) {
  std::vector<std::string> placed;
  int count = 0;
  for (const std::string& name : names) {
    const auto number = column_number(name);
    if (!number) continue;
    placed.resize(std::max(placed.size(), *number + 1));
    if (!placed[*number].empty()) return {};
    placed[*number] = name;
    ++count;
  }
  if (count < 3) return {};
  if (placed.front().empty()) placed.erase(placed.begin());
  return placed;
}

// Between blanks, "orbital phase" is one name.
std::vector<std::string> with_adjectives_joined(const std::vector<std::string>& words) {
  std::vector<std::string> names;
  for (const std::string& word : words) {
    if (!names.empty() && among(" orbital coordinate azimuthal schwarzschild proper retarded ",
                                lower_case(names.back())))
      names.back() += " " + word;
    else
      names.push_back(word);
  }
  return names;
}

}  // namespace

std::optional<TrajectoryHeader> trajectory_header_of(std::vector<std::string> names,
                                                     char delimiter) {
  std::vector<std::string> placed = placed_by_number(names);
  const bool numbered = !placed.empty();
  TrajectoryHeader header{numbered ? std::move(placed) : std::move(names), {}, delimiter, numbered};
  for (size_t axis = 0; axis < header.columns.size(); ++axis) {
    Match best;
    std::string rival;
    for (size_t k = 0; k < header.names.size(); ++k) {
      Match match = match_of(axis, header.names[k]);
      if (match.rank == best.rank) rival = header.names[k];
      if (match.rank <= best.rank) continue;
      best = std::move(match);
      header.columns.at(axis) = k;
      rival.clear();
    }
    if (best.rank == 0) return std::nullopt;
    const std::string& name = header.names[header.columns.at(axis)];
    if (!header.problem.empty()) continue;
    if (!is_geometric_unit(axis, best.unit)) {
      header.problem = unit_problem(axis, name, best.unit);
    } else if (!rival.empty()) {
      header.problem = fmt::format(
          "both \"{}\" and \"{}\" could be {}; rename one, or name the columns with --columns",
          name, rival, coordinate_names.at(axis));
    }
  }
  return header;
}

std::vector<TrajectoryHeader> read_trajectory_headers(std::string_view line) {
  std::vector<TrajectoryHeader> headers;
  const auto consider = [&](std::vector<std::string> names, char delimiter) {
    if (is_comment(line) && reads_as_sentence(names) && placed_by_number(names).empty()) return;
    if (auto header = trajectory_header_of(std::move(names), delimiter))
      headers.push_back(std::move(*header));
  };
  if (line.size() > longest_heading) return headers;
  for (const char delimiter : delimiters) {
    if (delimiter != ' ' && line.find(delimiter) != std::string_view::npos)
      consider(names_in(line, delimiter), delimiter);
  }
  // Once a delimiter has made a header of it, its blanks are inside the names, or only align them.
  if (!headers.empty() && headers.front().delimiter != '\t') return headers;
  consider(aligned_names(line), ' ');
  consider(with_adjectives_joined(names_in(line, ' ')), ' ');
  return headers;
}

std::optional<std::string> numbered_name_in(std::string_view comment) {
  const size_t digit = comment.find_first_of("0123456789");
  const size_t after = comment.find_first_not_of("0123456789", digit);
  const size_t name = comment.find_first_not_of(" \t]):=.-", after);
  if (name == std::string_view::npos || name == after) return std::nullopt;
  std::string lead = lower_case(comment.substr(0, digit));
  std::erase_if(lead, [](char c) { return c < 'a' || c > 'z'; });
  if (!lead.empty() && lead != "col" && lead != "column") return std::nullopt;
  return fmt::format("{}:{}", comment.substr(digit, after - digit), trimmed(comment.substr(name)));
}

std::string missing_coordinates(std::string_view line) {
  std::vector<const char*> fewest(coordinate_names.begin(), coordinate_names.end());
  for (const char delimiter : delimiters) {
    const std::vector<std::string> names = names_in(line.substr(0, longest_heading), delimiter);
    std::vector<const char*> missing;
    for (size_t axis = 0; axis < coordinate_names.size(); ++axis) {
      if (std::ranges::none_of(names, [&](auto& name) { return match_of(axis, name).rank > 0; }))
        missing.push_back(coordinate_names.at(axis));
    }
    if (missing.size() < fewest.size()) fewest = missing;
  }
  return fewest.size() < coordinate_names.size() ? fmt::to_string(fmt::join(fewest, " or ")) : "";
}

bool take_unit_row(const std::vector<std::string>& fields, TrajectoryHeader& header) {
  std::string problem;
  bool any = false;
  for (size_t axis = 0; axis < header.columns.size(); ++axis) {
    const size_t column = header.columns.at(axis);
    const std::string field = column < fields.size() ? fields[column] : "";
    const std::string unit = read_name("x/" + field).unit;
    if (read_number(field) && field != "1") return false;
    if (!is_known_unit(axis, unit) && field.find_first_of("[(") != 0) return false;
    any = any || !(field.empty() || field == "1");
    if (!is_geometric_unit(axis, unit) && problem.empty())
      problem = unit_problem(axis, header.names[column], unit);
  }
  if (any && header.problem.empty()) header.problem = problem;
  return any;
}

}  // namespace rwz::client
