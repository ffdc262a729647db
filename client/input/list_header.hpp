// The line of an orbit list that names its columns.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "client/input/column_names.hpp"

namespace rwz::client {

/// A space stands for any run of blanks.
inline constexpr std::string_view delimiters = "\t;,|& ";

struct ListHeader {
  std::vector<std::string> names;
  std::vector<Meaning> meanings;
  char delimiter = ' ';
  /// Set if the line is a header but cannot be used as one.
  std::string problem = {};

  [[nodiscard]] long count(Meaning meaning) const;
  /// Whether it has both columns of the pair that this one belongs to.
  [[nodiscard]] bool has_whole(Meaning meaning) const;
  [[nodiscard]] bool has_orbit() const;
};

std::string foreign_unit_problem(const std::string& name, const std::string& unit);

/// Each way to split the line into names, if that gives the columns of an orbit. The line may be a
/// comment, but then not one that reads as a sentence.
std::vector<ListHeader> read_headers(std::string_view line);

/// The names in a line, whatever they mean.
std::vector<std::string> names_in(std::string_view line, char delimiter);
/// The same for columns that are aligned with two blanks or more, whose names may hold single ones.
std::vector<std::string> aligned_names(std::string_view line);

/// Whether these are the words of prose, and no names.
bool reads_as_sentence(const std::vector<std::string>& names);

/// What these names mean beside each other.
ListHeader header_of(std::vector<std::string> names, char delimiter);

}  // namespace rwz::client
