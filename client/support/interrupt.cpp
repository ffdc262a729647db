#include "client/support/interrupt.hpp"

#include <atomic>
#include <csignal>

#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

std::atomic<bool> catching = false;
std::atomic<bool> seen = false;

void on_signal(int number) {
  if (number == SIGINT && catching && !seen.exchange(true)) return;
  storage::remove_own_scratch_files();
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void handle(int number) {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(number, &action, nullptr);
}

}  // namespace

void tidy_on_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    struct sigaction before {};
    sigaction(number, nullptr, &before);
    if (before.sa_handler != SIG_IGN) handle(number);  // as under nohup
  }
}

void catch_interrupt() {
  catching = true;
  handle(SIGINT);
}

bool interrupted() { return seen; }

}  // namespace rwz::client
