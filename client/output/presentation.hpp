// How results are to be shown.
#pragma once

#include <filesystem>

namespace rwz::client {

enum class Format { table, csv, json };
enum class Place { infinity, horizon, particle };

struct Presentation {
  Format format = Format::table;
  std::filesystem::path plot, output;
  Place place = Place::infinity;  ///< whose waveform a table or a plot shows
  bool portrait = false;
  bool per_mode = false;  ///< a sweep's CSV has a row for each mode
};

}  // namespace rwz::client
