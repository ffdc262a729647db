#include "client/support/interrupt.hpp"

#include <atomic>
#include <csignal>

namespace rwz::client {
namespace {

std::atomic<bool> seen = false;

}  // namespace

void catch_interrupt() {
  struct sigaction action {};
  action.sa_handler = [](int) { seen = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
}

bool interrupted() { return seen; }

}  // namespace rwz::client
