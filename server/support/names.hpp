// The names of users and jobs: which are allowed, and random ones.
#pragma once

#include <string>
#include <string_view>

namespace rwz::server {

/// Whether `name` is 1 to 64 letters, digits, '.', '_' and '-', and starts with a letter or digit.
/// Such a name is safe in a log, a file name and a spreadsheet.
bool is_name(std::string_view name);

/// Throws Failure(invalid_argument) if it is not.
void require_name(std::string_view what, std::string_view name);

/// This many bytes from the system's random source, in hexadecimal.
std::string random_hex(int bytes);

}  // namespace rwz::server
