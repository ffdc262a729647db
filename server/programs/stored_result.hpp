// Between the core's results and the cache's payloads.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rwz/tail.hpp"
#include "rwz/v1/stored.pb.h"
#include "server/pool/scheduler.hpp"
#include "server/programs/request.hpp"

namespace rwz::server {

Task mode_task(const ModeRequest& request);
Task tail_task(const TailOptions& options);

/// About what the mode will take in the cache.
double stored_bytes(const ModeOptions& options);

/// Throws Failure(internal) unless the payload is a well-formed result.
v1::StoredResult parse_payload(const std::string& payload);

/// Why an entry from outside cannot be taken in; nothing if it can.
std::optional<std::string> entry_fault(const storage::Entry& entry);

ModeSolution solution_of(const v1::StoredResult& stored);
std::vector<Reading> readings_of(const v1::StoredResult& part);

}  // namespace rwz::server
