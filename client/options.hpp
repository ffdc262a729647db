// The flags that several commands share.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace rwz::client {

enum ExitStatus { exit_done = 0, exit_failed = 1, exit_refused = 2, exit_tolerance_missed = 3 };

/// Which service to use. With nothing set: RWZ_SERVER, else the stored login, else this process.
struct Where {
  std::string server;
  std::filesystem::path certificate, token_file;
  std::filesystem::path cache;
  int threads = 0;
  bool local = false;
  double reconnect_seconds = 600;
};

enum class Format { table, csv, json };
enum class Place { infinity, horizon, particle };

struct Presentation {
  Format format = Format::table;
  std::filesystem::path plot, output;
  Place place = Place::infinity;  ///< whose waveform a table or a plot shows
  bool portrait = false;
  bool per_mode = false;  ///< a sweep's CSV has a row for each mode
};

struct Submission {
  std::string name;
  bool detach = false;
};

}  // namespace rwz::client
