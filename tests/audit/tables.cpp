// Holds the results on trajectories to their error estimates. It writes random geodesics as tables,
// with few digits or wide steps, and compares with the geodesic's own results, which the other
// audits hold to the frequency domain. A table that wiggles, or one of a merger, is compared with a
// far better table.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <ctime>
#include <numbers>
#include <optional>

#include "rwz/solve.hpp"
#include "tests/audit/draw.hpp"
#include "tests/audit/merger.hpp"
#include "tests/audit/tally.hpp"

namespace audit {
namespace {

using rwz::Orbit;

struct Motion {
  std::string family;
  std::string name;
  Orbit geodesic;
  double from, to;
  double wiggle = 0, frequency = 0;  // of r, for a while round t = 0
  std::optional<Merger> merger{};    // in place of the geodesic
};

struct Writing {
  int digits = 17;
  double step = 0.25;
  bool uneven = false, wrapped = false;
};

Motion draw_motion(Draw& draw, unsigned number) {
  const double from = -draw.between(100, 500);
  const double to = draw.between(100, 500);
  const auto elements = [&](const char* family, double p, double e) {
    return Motion{family, fmt::format("p={} e={}", p, e), Orbit::from_elements(p, e), from, to};
  };
  const double e = draw.between(0, 1);
  const double end = draw.chance(0.7) ? draw.between(20, 80) : draw.between(-10, 10);
  switch (number % 6) {
    case 0:
      return elements("eccentric", 6 + 1.6 * e + draw.log_between(0.1, 20), 0.8 * e);
    case 1:
      return elements("scattering", 8 + 6 * e + draw.log_between(1, 40),
                      1 + e * draw.between(0, 1.5));
    case 2: {
      const double energy = draw.chance(0.2) ? 1 : 1 + 0.5 * e;
      const double momentum = draw.chance(0.2) ? 0 : draw.between(0, 3.9);
      return {"plunge", fmt::format("E={} L={}", energy, momentum),
              Orbit::from_constants(energy, momentum), from, end};
    }
    case 3:
      return {"isco", "", Orbit::isco_plunge(), 3 * from, end};
    case 4:
      return elements("circular", draw.log_between(3.5, 40), 0);
    default: {
      Motion motion = elements("wiggling", draw.between(7, 15), 0);
      motion.from -= 200;
      motion.to += 200;
      motion.frequency = draw.log_between(0.1, 1);
      motion.wiggle = draw.log_between(1e-4, 0.1);
      motion.name += fmt::format(" + {} sin({} t)", motion.wiggle, motion.frequency);
      return motion;
    }
  }
}

Motion draw_merger(Draw& draw) {
  const double mass_ratio = draw.log_between(1e-3, 0.25);
  const double radius = 6.05 + draw.between(3, 8) * std::sqrt(mass_ratio);
  const Merger merger(radius, mass_ratio);
  return {.family = "merger",
          .name = fmt::format("r={} nu={}", radius, mass_ratio),
          .geodesic = Orbit::isco_plunge(),
          .from = merger.start(),
          .to = draw.between(20, 80),
          .merger = merger};
}

std::array<long double, 2> place(const Motion& motion, double t) {
  if (motion.merger) return motion.merger->at(t);
  const rwz::OrbitPoint point = motion.geodesic.at_time(t);
  return {point.radius() + motion.wiggle * std::sin(motion.frequency * t) * std::exp(-t * t / 2500),
          point.phi};
}

Orbit write(const Motion& motion, const Writing& writing, Draw& draw) {
  const auto rounded = [&](long double value) {
    return std::stod(fmt::format("{:.{}g}", static_cast<double>(value), writing.digits));
  };
  rwz::Trajectory table;
  for (double t = std::round(motion.from); t <= motion.to;
       t += writing.step * (writing.uneven ? draw.between(0.5, 1.5) : 1)) {
    const auto [r, phi] = place(motion, t);
    table.t.push_back(rounded(t));
    table.r.push_back(rounded(r));
    table.phi.push_back(
        rounded(writing.wrapped ? std::remainder(phi, 2 * std::numbers::pi_v<long double>) : phi));
  }
  return Orbit::from_trajectory(std::move(table));
}

class Comparison {
 public:
  Comparison(const rwz::ModeOptions& options, const Orbit& truth, rwz::Interval times,
             std::string row, Tally& tally)
      : options_(options), truth_(truth), times_(times), row_(std::move(row)), tally_(tally) {
    rwz::ModeOptions exact{.orbit = truth,
                           .mode = options.mode,
                           .goal = rwz::Goal::waveform,
                           .tolerance = std::max(options.tolerance / 100, 1e-11),
                           .precision = rwz::Precision::standard};
    if (truth.course().windowed()) exact.window = rwz::window_round(truth, times);
    exact_ = rwz::solve_mode(exact);
  }

  void waveform() {
    options_.goal = rwz::Goal::waveform;
    options_.window = rwz::window_round(options_.orbit, times_);
    const rwz::ModeSolution found = solve("waves");
    std::array<Worst, 12> worst{};
    double peak = 0;
    for (double u = times_.from; u <= times_.to; u += 0.77) {
      rwz::Reading own = rwz::read(options_.orbit, options_.mode, found, options_.orbit.at(u / 4));
      rwz::Reading exact = exact_at(u);
      peak = std::max(peak, std::abs(exact.infinity.psi.value));
      for (size_t c = 0; c < (own.has_particle && exact.has_particle ? 12 : 4); ++c) {
        if (c / 2 != 1 || (own.has_horizon && exact.has_horizon))
          worst.at(c).take(*rwz::members(own).at(c), *rwz::members(exact).at(c), u);
      }
    }
    report += fmt::format("  true {:.1e}, estimate {:.1e} of the peak;", worst[0].distance / peak,
                          worst[0].estimate / peak);
    for (size_t c = 0; c < worst.size(); ++c)
      count("waves", fmt::format("channel {}", c), worst.at(c));
  }

  void fluxes() {
    options_.goal = rwz::Goal::fluxes;
    options_.window = times_;
    const rwz::Fluxes found = solve("totals").fluxes;
    const int pieces = static_cast<int>(times_.to - times_.from) / 4 + 1;
    for (const auto member : {&rwz::Fluxes::energy_inf, &rwz::Fluxes::momentum_inf}) {
      std::complex<double> sum;  // the value, and its error
      for (int k = 0; k < pieces; ++k) {
        sum += boost::math::quadrature::gauss<double, 10>::integrate(
            [&](double u) {
              const rwz::Estimate rate =
                  rwz::instantaneous_fluxes(options_.mode, exact_at(u)).*member;
              return std::complex(rate.value, rate.error) * (options_.mode.m == 0 ? 1.0 : 2.0);
            },
            std::lerp(times_.from, times_.to, 1.0 * k / pieces),
            std::lerp(times_.from, times_.to, (k + 1.0) / pieces));
      }
      Worst worst;
      worst.take({(found.*member).value, (found.*member).error}, {sum.real(), sum.imag()}, 0);
      count("totals", member == &rwz::Fluxes::energy_inf ? "energy" : "momentum", worst);
    }
  }

  std::string report;
  bool held = true;

 private:
  struct Worst {
    double distance = 0, estimate = 1e-300, own_error = 0, u = 0;

    void take(const rwz::Measured& found, const rwz::Measured& exact, double time) {
      const double apart = std::abs(found.value - exact.value);
      if (apart * (estimate + own_error) > distance * (found.error + exact.error))
        *this = {apart, found.error, exact.error, time};
    }
  };

  [[nodiscard]] rwz::Reading exact_at(double u) const {
    return rwz::read(truth_, options_.mode, exact_, truth_.at(u / 4));
  }

  rwz::ModeSolution solve(const std::string& what) {
    const std::clock_t start = std::clock();
    rwz::ModeSolution solution = rwz::solve_mode(options_);
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    // A miss is the solver's only if the table leaves it room.
    const bool missed = !solution.tolerance_met() && solution.table_excess < 0.5;
    tally_.add_mode(what + " " + row_, missed, seconds);
    held = held && !missed;
    report += fmt::format("  {}: excess {:.2g}, of the table {:.2g}, {:.2f} s;", what,
                          solution.excess, solution.table_excess, seconds);
    return solution;
  }

  void count(const std::string& what, const std::string& number, const Worst& worst) {
    if (tally_.add(what + " " + row_, worst.distance, worst.estimate, worst.own_error)) return;
    held = false;
    report += fmt::format("\n  {} at u = {:.1f} is off by {:.2e}, with the estimate {:.2e}", number,
                          worst.u, worst.distance, worst.estimate);
  }

  rwz::ModeOptions options_;
  Orbit truth_;
  rwz::Interval times_;
  std::string row_;
  Tally& tally_;
  rwz::ModeSolution exact_;
};

void audit_table(unsigned seed, unsigned number, bool merges, bool verbose, Tally& tally) {
  Draw draw(seed, number);
  Motion motion = merges ? draw_merger(draw) : draw_motion(draw, number);
  if (draw.chance(0.3)) motion.geodesic = motion.geodesic.mirror_image();
  const double widest = motion.wiggle > 0 ? 1 / motion.frequency : 5;
  // No estimate can know of a wiggle that is lost in the rounding.
  const Writing writing{draw.from_to(motion.wiggle > 0 ? 8 : 6, 15),
                        draw.chance(0.25) ? widest : draw.log_between(0.1, widest),
                        draw.chance(0.3), draw.chance(0.3)};
  const bool scalar = draw.chance(0.3);
  const int l = draw.from_to(scalar ? 0 : 2, draw.chance(0.8) ? 4 : 10);
  const int m = scalar ? l - 2 * draw.from_to(0, l / 2) : draw.from_to(0, l);
  const double tolerance = draw.log_between(1e-9, 1e-4);
  std::string report = fmt::format(
      "case {}: {} {}, t from {:.0f} to {:.0f}, {} digits, step {:.2f}{}{}, {}({},{}), tol "
      "{:.0e}\n",
      number, motion.family, motion.name, motion.from, motion.to, writing.digits, writing.step,
      writing.uneven ? " uneven" : "", writing.wrapped ? ", wrapped" : "", scalar ? "scalar " : "",
      l, m, tolerance);
  try {
    const Orbit table = write(motion, writing, draw);
    rwz::Interval times = table.course().usual;
    report += fmt::format("  acceleration {:.1e} of {:.1e}, past {};", table.table()->acceleration,
                          table.table()->acceleration_error, static_cast<int>(table.table()->past));
    Orbit truth = motion.geodesic;
    // Before its table starts, this one is held on a circle.
    if (motion.family == "isco") times.from += (times.to - times.from) / 2;
    if (motion.wiggle > 0 || merges) truth = write(motion, {}, draw);
    Comparison comparison({.orbit = table,
                           .mode = {scalar ? rwz::Field::scalar : rwz::Field::gravity, l, m},
                           .tolerance = tolerance},
                          truth, times, motion.family, tally);
    comparison.waveform();
    comparison.fluxes();
    verbose = verbose || !comparison.held;
    report += comparison.report;
  } catch (const std::exception& error) {
    tally.add_mode("refused or failed", true, 0);
    verbose = true;
    report += std::string("  ") + error.what();
  }
  if (verbose) fmt::print("{}\n", report);
  std::fflush(stdout);
}

}  // namespace
}  // namespace audit

int main(int argc, char** argv) try {
  unsigned seed = 1;
  unsigned first = 0;
  unsigned count = 600;
  unsigned mergers = 200;
  bool verbose = false;
  CLI::App app("Holds the results on tables of random geodesics to those of the geodesics.");
  app.option_defaults()->always_capture_default();
  app.add_option("--seed", seed, "Of the random tables");
  app.add_option("--first", first, "The number of the first case");
  app.add_option("--cases", count, "How many geodesics and shaken circles");
  app.add_option("--mergers", mergers, "How many mergers follow them");
  app.add_flag("--verbose", verbose, "Print every case, and not only the faults");
  CLI11_PARSE(app, argc, argv);
  audit::Tally tally;
  for (unsigned number = first; number < first + count + mergers; ++number)
    audit::audit_table(seed, number, number >= first + count, verbose, tally);
  return tally.print() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
