// The groups of flags that fill in a job's spec. They check only the form of a value: the server
// checks its range, and whether the flags go together.
#pragma once

#include "client/commands/command_line.hpp"
#include "client/input/orbit_names.hpp"

namespace rwz::client {

std::string flag_of(const OrbitName& name);
void add_orbit_flags(CLI::App& command, Invocation& in);
/// --retrograde, and the spin that must be zero.
void add_sense_flags(CLI::App& command, const std::string& group,
                     const std::function<void()>& reverse);
void add_lmax_flag(CLI::App& command, v1::JobSpec& spec);
void add_mode_flags(CLI::App& command, v1::JobSpec& spec);
void add_field_flag(CLI::App& command, v1::JobSpec& spec, const std::string& default_field);
void add_normalization_flag(CLI::App& command, v1::JobSpec& spec);
void add_precision_flag(CLI::App& command, v1::JobSpec& spec);
void add_tolerance_flag(CLI::App& command, v1::JobSpec& spec, const std::string& default_tolerance);
void add_accuracy_flags(CLI::App& command, v1::JobSpec& spec,
                        const std::string& more_defaults = "");
/// `step_names` is "--dtau" where --step already means the sampling.
void add_scheme_flags(CLI::App& command, v1::JobSpec& spec,
                      const std::string& step_names = "--step,--dtau");
void add_time_flag(CLI::App& command, const std::string& usual,
                   const std::function<void(double)>& add);
void add_range_flags(CLI::App& command, const std::string& of_what,
                     const std::function<v1::Range&()>& range);
/// The retarded times that totals or spectra are over: PREFIXfrom and PREFIXto.
void add_window_flags(CLI::App& command, const std::string& prefix,
                      const std::function<v1::Range&()>& range);
/// --mass, which it returns, and --small-mass. `adds` is what they add to the results.
CLI::Option* add_mass_flags(CLI::App& command, const std::string& group, const std::string& adds,
                            const std::function<v1::Binary&()>& binary);
void add_observer_flags(CLI::App& command, const std::function<v1::Observer&()>& observer,
                        const std::function<v1::Binary&()>& binary);
void add_span_flag(CLI::App& command, const std::function<v1::HarmonicsSpec&()>& harmonics);

/// Where to run, how to print, and whether to wait. It must come after any --time.
void add_job_flags(CLI::App& command, Invocation& invocation);

/// A command that submits a job. `complete` gives the spec its kind, once the flags are read.
CLI::App& add_job_command(CLI::App& app, Invocation& in, const char* name, const char* help,
                          const char* examples, const std::function<void()>& complete);

/// Every group above that a job about the modes of one orbit takes.
void add_mode_job_flags(CLI::App& command, Invocation& in,
                        const std::string& step_names = "--step,--dtau");

}  // namespace rwz::client
