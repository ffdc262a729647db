// A job from the user's side: its results on stdout, its messages on stderr, and its exit status.
#pragma once

#include <string>

#include "client/commands/invocation.hpp"

namespace rwz::client {

/// Both print the job's results and return the exit status. Ctrl-C cancels a job that this command
/// submitted, and only stops watching any other.
int run_job(const Where& where, v1::JobSpec spec, const Submission& submission,
            const Presentation& presentation, const TrajectoryFlags& trajectory = {});
int watch_job(const Where& where, const std::string& name, const Presentation& presentation);

}  // namespace rwz::client
