// How results are to be shown.
#pragma once

#include <filesystem>
#include <set>
#include <utility>

namespace rwz::client {

enum class Format { table, csv, json };
enum class Place { infinity, horizon, particle };
/// How much of a table is printed. The usual is brief on a terminal, and all elsewhere.
enum class Length { usual, brief, all };

struct Presentation {
  Format format = Format::table;
  std::filesystem::path plot, output;
  Place place = Place::infinity;  ///< whose waveform a table or a plot shows
  Length length = Length::usual;
  bool total = false;  ///< the text has the sums alone
  bool portrait = false;
  std::set<std::pair<int, int>> fillers;  ///< the (l, m) that are computed for an HDF5 file alone
  bool per_mode = false;                  ///< a sweep's CSV has a row for each mode
};

}  // namespace rwz::client
