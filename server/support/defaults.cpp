#include "server/support/defaults.hpp"

#include <fmt/format.h>
#include <sched.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <mutex>
#include <string>

#include "server/support/terminal.hpp"
#include "storage/lock_file.hpp"
#include "storage/token_store.hpp"

namespace rwz::server {
namespace {

std::filesystem::path path_variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// Anyone can make a folder of this name first, and so choose the numbers that we would serve.
bool make_private(const std::filesystem::path& folder) {
  mkdir(folder.c_str(), 0700);
  struct stat status {};
  return lstat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
         status.st_uid == geteuid() && (status.st_mode & 077) == 0;
}

// The processors' worth of time that one control group allows, in either version of the interface.
double quota_of(const std::filesystem::path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : HUGE_VAL;
}

// Each line of /proc/self/cgroup is ID:CONTROLLERS:PATH. A container may see only the end of that
// path, mounted as the root.
double cpu_quota() {
  double least = HUGE_VAL;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string id, controllers, path;
       getline(groups, id, ':') && getline(groups, controllers, ':') && getline(groups, path);) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos)
      continue;
    std::filesystem::path group = std::filesystem::path("/sys/fs/cgroup") / controllers;
    least = std::min(least, quota_of(group));
    for (const std::filesystem::path& part : std::filesystem::path(path).relative_path())
      least = std::min(least, quota_of(group /= part));
  }
  return least;
}

}  // namespace

std::filesystem::path default_cache(bool for_group) {
  if (auto named = path_variable("RWZ_CACHE"); !named.empty()) return named;
  const auto home = path_variable("XDG_CACHE_HOME");
  auto usual =
      (home.is_absolute() ? home : path_variable("HOME") / ".cache") / "rwz" / "cache.sqlite";
  std::error_code none;
  const bool in_use =
      (file_size(usual, none) > 0 && !none) || exists(storage::access_file(usual), none);
  if ((for_group && in_use) || !storage::LockFile::unsupported(usual)) return usual;
  for (const std::filesystem::path& base : {path_variable("TMPDIR"), {"/var/tmp"}, {"/tmp"}}) {
    auto local = base / fmt::format("rwz-{}", geteuid()) / "cache.sqlite";
    if (!base.is_absolute() || !make_private(local.parent_path()) ||
        storage::LockFile::unsupported(local))
      continue;
    static std::once_flag said;
    std::call_once(said, [&] {
      tell(
          "rwz: note: {} is on a file system without locks, so the cache is {}, which the "
          "system may clear; set RWZ_CACHE to choose a file on a local disk",
          usual.parent_path().string(), local.string());
    });
    return local;
  }
  return usual;
}

int default_threads() {
  cpu_set_t allowed;
  const int processors =
      sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  return static_cast<int>(std::clamp<double>(std::ceil(cpu_quota()), 1, processors));
}

}  // namespace rwz::server
