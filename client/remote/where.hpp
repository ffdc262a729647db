#pragma once

#include <filesystem>
#include <string>

namespace rwz::client {

/// Which service to use. With nothing set: RWZ_SERVER, else the stored login, else this process.
struct Where {
  std::string server;
  std::filesystem::path certificate, token_file;
  std::filesystem::path cache;
  int threads = 0;
  bool local = false;
  double reconnect_seconds = 600;
};

}  // namespace rwz::client
