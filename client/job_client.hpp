// Submitting a job, and following it to its end through lost connections.
#pragma once

#include <string>

#include "client/connection.hpp"
#include "rwz/v1/spec.pb.h"

namespace rwz::client {

/// Both print the job's results and return the exit status. Ctrl-C cancels a job that this command
/// submitted, and only stops watching any other.
int run_job(const Where& where, v1::JobSpec spec, const Submission& submission,
            const Presentation& presentation);
int watch_job(const Where& where, const std::string& name, const Presentation& presentation);

}  // namespace rwz::client
