// The thread that notices what happens to a server from outside: to its disk, to its file, and in
// that file to its jobs and tokens.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "server/service/backend.hpp"

namespace rwz::server {

class Watchdog {
 public:
  /// `backend` must outlive it. `healthy` hears each change of whether results can be stored. If
  /// the file is replaced, it stops the jobs and calls the options' `on_lost`.
  Watchdog(Backend& backend, const ServerOptions& options, std::function<void(bool)> healthy);
  ~Watchdog();
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

 private:
  void run();
  bool file_in_place();
  void check_storage();

  Backend& backend_;
  bool rescue_;
  std::function<void(const std::string&)> on_lost_;
  std::function<void(bool)> healthy_;
  std::string problem_;
  std::int64_t job_bytes_warned_ = 0;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool stopping_ = false;  // guarded by mutex_
  std::thread thread_;
};

}  // namespace rwz::server
