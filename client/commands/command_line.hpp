// The flags that many commands share, and the kinds of flag that they are made of.
#pragma once

#include <CLI/CLI.hpp>
#include <string>

#include "client/commands/invocation.hpp"

namespace rwz::client {

/// A command about a service and not about physics, with the flags for where it is and how to
/// print.
CLI::App& add_service_command(CLI::App& parent, Invocation& in, const char* name, const char* help,
                              const std::function<void()>& run);

/// They are still taken, and are left out of the help.
void hide_flags(CLI::App& command, std::initializer_list<const char*> names);

void add_where_flags(CLI::App& command, Where& where);
void add_credential_flags(CLI::App& command, Where& where);
void add_format_flag(CLI::App& command, Presentation& presentation);
/// --all and --brief, which say how much of a job's results a table shows.
void add_length_flags(CLI::App& command, Presentation& presentation);
void add_total_flag(CLI::App& command, Presentation& presentation);
void add_plot_flag(CLI::App& command, Presentation& presentation);
void add_output_flag(CLI::App& command, Presentation& presentation,
                     const std::string& kinds = ".csv, .json or .h5");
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
