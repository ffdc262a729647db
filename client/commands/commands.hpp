// Every command of rwz. Each is in the file of its name.
#pragma once

#include <CLI/CLI.hpp>
#include <array>
#include <string_view>

#include "client/commands/invocation.hpp"

namespace rwz::client {

// These add a command and its flags to `app`, which `in` must outlive.
void add_orbit(CLI::App& app, Invocation& in);
void add_flux(CLI::App& app, Invocation& in);
void add_particle(CLI::App& app, Invocation& in);
void add_waveform(CLI::App& app, Invocation& in);
void add_spectrum(CLI::App& app, Invocation& in);
void add_harmonics(CLI::App& app, Invocation& in);
void add_recoil(CLI::App& app, Invocation& in);
void add_memory(CLI::App& app, Invocation& in);
void add_selfforce(CLI::App& app, Invocation& in);
void add_converge(CLI::App& app, Invocation& in);
void add_tail(CLI::App& app, Invocation& in);
void add_sweep(CLI::App& app, Invocation& in);
void add_status(CLI::App& app, Invocation& in);
void add_jobs(CLI::App& app, Invocation& in);
void add_cache(CLI::App& app, Invocation& in);
void add_login(CLI::App& app, Invocation& in);

struct Command {
  std::string_view name;
  void (*add)(CLI::App&, Invocation&);
};

/// In the order of --help.
inline constexpr std::array<Command, 16> all_commands{{
    {"orbit", add_orbit},
    {"flux", add_flux},
    {"particle", add_particle},
    {"waveform", add_waveform},
    {"spectrum", add_spectrum},
    {"harmonics", add_harmonics},
    {"recoil", add_recoil},
    {"memory", add_memory},
    {"selfforce", add_selfforce},
    {"converge", add_converge},
    {"tail", add_tail},
    {"sweep", add_sweep},
    {"status", add_status},
    {"jobs", add_jobs},
    {"cache", add_cache},
    {"login", add_login},
}};

}  // namespace rwz::client
