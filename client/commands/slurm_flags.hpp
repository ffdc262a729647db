// --slurm, and the flags that go with it.
#pragma once

#include "client/commands/command_line.hpp"

namespace rwz::client {

/// --time is short for --time-limit, unless the command already has a flag of that name.
void add_slurm_flags(CLI::App& command, SlurmOptions& slurm);

}  // namespace rwz::client
