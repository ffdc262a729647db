// Every command of rwz. Each is in the file of its name.
#pragma once

#include <CLI/CLI.hpp>
#include <array>

#include "client/commands/invocation.hpp"

namespace rwz::client {

// These add a command and its flags to `app`, which `in` must outlive.
void add_flux(CLI::App& app, Invocation& in);
void add_particle(CLI::App& app, Invocation& in);
void add_waveform(CLI::App& app, Invocation& in);
void add_spectrum(CLI::App& app, Invocation& in);
void add_selfforce(CLI::App& app, Invocation& in);
void add_converge(CLI::App& app, Invocation& in);
void add_tail(CLI::App& app, Invocation& in);
void add_sweep(CLI::App& app, Invocation& in);
void add_status(CLI::App& app, Invocation& in);
void add_jobs(CLI::App& app, Invocation& in);
void add_cache(CLI::App& app, Invocation& in);
void add_login(CLI::App& app, Invocation& in);

/// In the order of --help.
inline constexpr std::array all_commands{add_flux,      add_particle, add_waveform, add_spectrum,
                                         add_selfforce, add_converge, add_tail,     add_sweep,
                                         add_status,    add_jobs,     add_cache,    add_login};

}  // namespace rwz::client
