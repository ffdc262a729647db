#include <algorithm>
#include <set>

#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"
#include "client/output/output.hpp"
#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/support/terminal.hpp"

namespace rwz::client {
namespace {

// The readers of the SXS layout need every m of every l, and zeros would be wrong numbers.
void complete_modes(v1::JobSpec& spec, std::set<std::pair<int, int>>& fillers) {
  std::set<std::pair<int, int>> listed;
  int highest_m = 2;
  for (const v1::Mode& mode : spec.modes()) {
    if (mode.l() < 0 || mode.l() > limits::max_l || mode.m() < -mode.l() || mode.m() > mode.l())
      return;  // for the server to refuse
    listed.emplace(mode.l(), std::abs(mode.m()));
    highest_m = std::max(highest_m, std::abs(mode.m()));
  }
  if (listed.empty()) return;
  for (int l = listed.begin()->first; l <= listed.rbegin()->first; ++l) {
    for (int m = 0; m <= l; ++m) {
      if (!listed.contains({l, m})) fillers.emplace(l, m);
    }
  }
  if (fillers.empty()) return;
  *spec.mutable_waveform()->mutable_wanted_modes() = spec.modes();
  for (const auto& [l, m] : fillers) {
    v1::Mode& mode = *spec.add_modes();
    mode.set_l(l);
    mode.set_m(m);
  }
  server::tell("rwz: the SXS layout needs every m of every l; the rest go to the file alone");
  if (listed.rbegin()->first > highest_m && !spec.waveform().u().has_step())
    server::tell(
        "rwz: the default step suits the listed modes; higher m may need a shorter --step");
}

}  // namespace

void add_waveform(CLI::App& app, Invocation& in) {
  const auto taus = std::make_shared<v1::SnapshotSpec>();
  CLI::App& command = add_job_command(
      app, in, "waveform",
      "Time series at infinity, the horizon and the particle; or the field across a slice",
      "  rwz waveform --p 10 --e 0.5 --mode 2,2 --plot h22.png\n"
      "  rwz waveform --radius 7 --mass-ratio 1e-3 --mode 2,2 --plot merger.png\n"
      "  rwz waveform --trajectory dynamics.txt --lmax 4 --output modes.h5\n"
      "  rwz waveform --radius 10 --lmax 4 --inclination 1 --mass 1e6 --small-mass 10 --distance "
      "1000\n"
      "  rwz waveform --radius 7.9456 --mode 2,2 --snapshot 100 --plot slice.png",
      [&app, &in, taus] {
        if (in.spec.waveform().has_binary() && !in.spec.orbit().has_mass_ratio() &&
            app.get_subcommand("waveform")->count("--small-mass") == 0)
          throw InvalidInput("--mass requires --small-mass, or --mass-ratio for an inspiral");
        if (is_hdf5(in.presentation.output) && taus->taus().empty() && !in.submission.detach)
          complete_modes(in.spec, in.presentation.fillers);
        if (taus->taus().empty()) return static_cast<void>(in.spec.mutable_waveform());
        if (in.spec.has_waveform())
          throw InvalidInput(
              "--snapshot clashes with the flags of a time series and of an observer");
        *in.spec.mutable_snapshot() = *taus;
      });
  add_range_flags(command, "retarded time u",
                  [&]() -> v1::Range& { return *in.spec.mutable_waveform()->mutable_u(); });
  repeated_flag(
      command, "--snapshot", "TAU", "Instead, the field across the slice tau = u/4; repeatable",
      [taus](const std::string& text) { taus->add_taus(parse_number("snapshot", text)); });
  add_mode_job_flags(command, in, "--dtau");
  add_observer_flags(
      command, [&]() -> v1::Observer& { return *in.spec.mutable_waveform()->mutable_observer(); },
      [&]() -> v1::Binary& { return *in.spec.mutable_waveform()->mutable_binary(); });
  add_waveform_view_flags(command, in.presentation);
  add_output_flag(command, in.presentation, ".h5 in the SXS layout, .csv or .json");
}

}  // namespace rwz::client
