// Running another program, with no shell in between.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rwz::client {

struct ProgramResult {
  int status;  ///< nonzero also if a signal ended it
  std::string output, errors;
};

/// Waits for it to end. Gives nothing if it is not on the PATH. Throws std::system_error. The
/// program does not see the environment's variables that start with `hidden`, if that is given.
std::optional<ProgramResult> run_program(std::vector<std::string> arguments,
                                         const std::string& input = "",
                                         const std::string& hidden = "");

}  // namespace rwz::client
