// What a command's flags fill in, and how the command ends.
#pragma once

#include <string>

#include "client/cluster/slurm.hpp"
#include "client/output/presentation.hpp"
#include "client/remote/where.hpp"
#include "rwz/v1/spec.pb.h"

namespace rwz::client {

enum ExitStatus { exit_done = 0, exit_failed = 1, exit_refused = 2, exit_tolerance_missed = 3 };

struct Submission {
  std::string name;
  bool detach = false;
  SlurmOptions slurm;
};

/// --trajectory and --columns.
struct TrajectoryFlags {
  std::string file, columns;
};

/// Only one command runs, so all share it.
struct Invocation {
  Where where;
  Presentation presentation;
  Submission submission;
  TrajectoryFlags trajectory;
  v1::JobSpec spec;
  int status = exit_done;
};

}  // namespace rwz::client
