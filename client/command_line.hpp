// The parts of the command line, and the flags that they share.
#pragma once

#include <CLI/CLI.hpp>
#include <string>

#include "client/options.hpp"
#include "rwz/v1/spec.pb.h"

namespace rwz::client {

/// What the flags fill in. Only one command runs, so all share it.
struct Invocation {
  Where where;
  Presentation presentation;
  Submission submission;
  v1::JobSpec spec;
  int status = exit_done;
};

/// `invocation` must outlive `app`.
void add_physics_commands(CLI::App& app, Invocation& invocation);
void add_sweep_commands(CLI::App& app, Invocation& invocation);
void add_service_commands(CLI::App& app, Invocation& invocation);

void add_where_flags(CLI::App& command, Where& where);
void add_credential_flags(CLI::App& command, Where& where);
void add_format_flag(CLI::App& command, Presentation& presentation);
void add_plot_flag(CLI::App& command, Presentation& presentation);
void add_per_mode_flag(CLI::App& command, Presentation& presentation);
void add_waveform_view_flags(CLI::App& command, Presentation& presentation);

/// These throw InvalidInput. The ranges are the server's to check, so NaN passes.
double parse_number(const std::string& flag, const std::string& text);
int parse_integer(const std::string& flag, const std::string& text);

using Setter = std::function<void(const std::string&)>;

/// A flag with one value, and one that may be repeated.
CLI::Option* text_flag(CLI::App& command, const std::string& name, const std::string& type,
                       const std::string& help, const Setter& set);
CLI::Option* repeated_flag(CLI::App& command, const std::string& name, const std::string& type,
                           const std::string& help, const Setter& add);
CLI::Option* number_flag(CLI::App& command, const std::string& name, const std::string& type,
                         const std::string& help, const std::function<void(double)>& set);
CLI::Option* integer_flag(CLI::App& command, const std::string& name, const std::string& type,
                          const std::string& help, const std::function<void(int)>& set);
/// `set` gets the word's place in `words`, counted from 1 as the API's enums are.
CLI::Option* choice_flag(CLI::App& command, const std::string& name,
                         const std::vector<std::string>& words, const std::string& help,
                         const std::function<void(int)>& set);

}  // namespace rwz::client
