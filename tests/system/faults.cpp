// Preloaded into a real program, this makes the system behave as some machines do:
//
//   FAULT_NO_LOCKS=FOLDER, FAULT_ERRNO=N  locks on files in that folder fail with that error
//   FAULT_HOST=NAME                       the system, but not DNS, knows that name for loopback
//   FAULT_NO_THREADS=FILE                 no thread starts while that file exists
#include <dlfcn.h>
#include <fcntl.h>
#include <netdb.h>
#include <pthread.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

template <class Function>
Function* original(Function* /*own*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

bool lock_fails(int descriptor, int command) {
  const char* folder = std::getenv("FAULT_NO_LOCKS");
  const bool lock = command == F_SETLK || command == F_SETLKW || command == F_GETLK ||
                    command == F_OFD_SETLK || command == F_OFD_GETLK;
  std::error_code error;
  return lock && folder != nullptr &&
         std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), error)
             .string()
             .starts_with(folder);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the library's are reserved
extern "C" {

int fcntl(int descriptor, int command, ...) {
  va_list arguments;
  va_start(arguments, command);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  if (!lock_fails(descriptor, command))
    return original(fcntl, "fcntl")(descriptor, command, argument);
  errno = std::atoi(std::getenv("FAULT_ERRNO"));
  return -1;
}

int fcntl64(int descriptor, int command, ...) __attribute__((alias("fcntl")));

int getaddrinfo(const char* host, const char* service, const addrinfo* hints, addrinfo** found) {
  const char* own = std::getenv("FAULT_HOST");
  const bool known = own != nullptr && host != nullptr && std::string(own) == host;
  return original(getaddrinfo, "getaddrinfo")(known ? "127.0.0.1" : host, service, hints, found);
}

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*body)(void*),
                   void* argument) noexcept {
  const char* file = std::getenv("FAULT_NO_THREADS");
  if (file != nullptr && access(file, F_OK) == 0) return EAGAIN;
  return original(pthread_create, "pthread_create")(thread, attributes, body, argument);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
