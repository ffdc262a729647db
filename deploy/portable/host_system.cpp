// Preloaded into the archive's programs, whose C library is not the system's.
//
// That library cannot load the system's modules, which were built for another. So it takes its
// modules for text encodings from the archive, and leaves host names to the system's own getent,
// which knows them however the system does: by files, DNS, LDAP, NIS or mDNS.
#include <dlfcn.h>
#include <fcntl.h>
#include <iconv.h>
#include <netdb.h>
#include <nss.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

namespace {

// The library reads GCONV_PATH once. Left set, it would mislead the programs that rwz runs.
void use_own_encodings() {
  std::error_code ignored;
  const auto folder = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  const char* given = std::getenv("GCONV_PATH");
  const std::optional<std::string> before =
      given == nullptr ? std::nullopt : std::optional<std::string>(given);
  setenv("GCONV_PATH", (folder / "../lib/gconv").c_str(), 1);
  if (iconv_t converter = iconv_open("UTF-8", "UTF-16LE");
      reinterpret_cast<intptr_t>(converter) != -1)
    iconv_close(converter);
  static_cast<void>(before ? setenv("GCONV_PATH", before->c_str(), 1) : unsetenv("GCONV_PATH"));
}

[[gnu::constructor]] void prepare() {
  // These two are part of the library itself. They serve a system that has no getent.
  __nss_configure_lookup("hosts", "files dns");
  use_own_encodings();
}

// Nothing if the system has no getent.
std::optional<std::string> getent_hosts(std::string name) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return std::nullopt;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  std::string program = "getent";
  std::string table = "ahosts";
  const std::array<char*, 4> arguments{program.data(), table.data(), name.data(), nullptr};
  pid_t child = 0;
  const auto start = [&](const char* path) {
    return posix_spawnp(&child, path, &actions, nullptr, arguments.data(), environ) == 0;
  };
  const bool started = start("/usr/bin/getent") || start("getent");
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  std::string text;
  std::array<char, 4096> buffer{};
  for (ssize_t count = 0; (count = read(ends[0], buffer.data(), buffer.size())) != 0;) {
    if (count < 0 && errno != EINTR) break;
    text.append(buffer.data(), std::max<ssize_t>(count, 0));
  }
  close(ends[0]);
  if (!started) return std::nullopt;
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }
  return text;
}

// Each line starts with one, and each comes once for every type of socket.
std::vector<std::string> addresses_in(const std::string& text) {
  std::vector<std::string> addresses;
  std::istringstream lines(text);
  for (std::string address, rest; lines >> address && std::getline(lines, rest);) {
    if (std::ranges::count(addresses, address) == 0) addresses.push_back(address);
  }
  return addresses;
}

}  // namespace

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int getaddrinfo(const char* name, const char* service, const addrinfo* hints,
                           addrinfo** result) {
  static const auto own = reinterpret_cast<decltype(&getaddrinfo)>(dlsym(RTLD_NEXT, "getaddrinfo"));
  addrinfo numeric = hints == nullptr ? addrinfo{} : *hints;
  if (name == nullptr || name[0] == '-' || (numeric.ai_flags & AI_NUMERICHOST) != 0)
    return own(name, service, hints, result);
  numeric.ai_flags |= AI_NUMERICHOST;
  if (const int status = own(name, service, &numeric, result); status != EAI_NONAME) return status;
  const std::optional<std::string> answer = getent_hosts(name);
  if (!answer) return own(name, service, hints, result);
  // The library frees a list node by node, so its lists can be joined.
  *result = nullptr;
  addrinfo** end = result;
  for (const std::string& address : addresses_in(*answer)) {
    if (own(address.c_str(), service, &numeric, end) != 0) *end = nullptr;
    while (*end != nullptr) end = &(*end)->ai_next;
  }
  return *result == nullptr ? EAI_NONAME : 0;
}
