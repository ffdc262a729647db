#include "server/programs/named_orbit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"

namespace rwz::server {
namespace {

// One number that can name an orbit.
struct OrbitNumber {
  const char* name;
  const char* symbol;
  bool (v1::Orbit::*has)() const;
  double (v1::Orbit::*get)() const;
  long double (*of)(const Orbit&);  // its size; NaN if the orbit has none
};

long double if_turning(const Orbit& orbit, long double value) {
  return orbit.course().falls_in ? NAN : value;
}

long double momentum_at_infinity(const Orbit& orbit) {
  return std::sqrt((orbit.energy() - 1) * (orbit.energy() + 1));
}

using Given = v1::Orbit;
constexpr std::array<OrbitNumber, 9> orbit_numbers{{
    {"radius", "r", &Given::has_radius, &Given::radius,
     [](const Orbit& o) -> long double { return o.course().steady() ? o.p() : NAN; }},
    {"p", "p", &Given::has_p, &Given::p, [](const Orbit& o) { return if_turning(o, o.p()); }},
    {"e", "e", &Given::has_e, &Given::e, [](const Orbit& o) { return if_turning(o, o.e()); }},
    {"periastron", "periastron", &Given::has_periastron, &Given::periastron,
     [](const Orbit& o) { return if_turning(o, o.course().innermost); }},
    {"apastron", "apastron", &Given::has_apastron, &Given::apastron,
     [](const Orbit& o) -> long double { return o.course().repeats() ? o.apastron() : NAN; }},
    {"energy", "E", &Given::has_energy, &Given::energy, [](const Orbit& o) { return o.energy(); }},
    {"angular_momentum", "L", &Given::has_angular_momentum, &Given::angular_momentum,
     [](const Orbit& o) { return std::abs(o.angular_momentum()); }},
    {"velocity", "v", &Given::has_velocity, &Given::velocity,
     [](const Orbit& o) { return momentum_at_infinity(o) / o.energy(); }},
    {"impact_parameter", "b", &Given::has_impact_parameter, &Given::impact_parameter,
     [](const Orbit& o) { return std::abs(o.angular_momentum()) / momentum_at_infinity(o); }},
}};

// One way to name an orbit: the first and the last of its numbers.
struct Way {
  size_t first, last;
  Orbit (*make)(double, double);
  bool by_constants;  // whether its second number has the sign of L

  [[nodiscard]] int given(const Given& orbit) const {
    return ((orbit.*orbit_numbers.at(first).has)() ? 1 : 0) +
           ((orbit.*orbit_numbers.at(last).has)() ? 1 : 0);
  }
  [[nodiscard]] std::array<double, 2> values(const Given& orbit) const {
    return {(orbit.*orbit_numbers.at(first).get)(), (orbit.*orbit_numbers.at(last).get)()};
  }
};

// Those whose rounding matters least come first.
constexpr std::array<Way, 5> orbit_ways{
    {{0, 0, [](double radius, double) { return Orbit::circular(radius); }, false},
     {1, 2, Orbit::from_elements, false},
     {3, 4, Orbit::from_apsides, false},
     {5, 6, Orbit::from_constants, true},
     {7, 8, Orbit::from_encounter, true}}};

constexpr const char* all_ways =
    "give --radius; --p and --e; --energy and --angular-momentum; --periastron and --apastron; "
    "--velocity and --impact-parameter; --isco; or --trajectory";
constexpr const char* radius_is_circular = "a radius names a circular orbit; did you mean p?";

// A newer client's field could change the orbit.
void refuse_unknown_fields(const Given& given) {
  if (!given.GetReflection()->GetUnknownFields(given).empty())
    throw InvalidInput("the orbit is named in a way that this server does not know; upgrade rwzd");
}

[[noreturn]] void refuse_incomplete(const Given& given) {
  for (const Way& way : orbit_ways) {
    if (way.given(given) != 1) continue;
    std::string flags = fmt::format("--{} and --{}", orbit_numbers.at(way.first).name,
                                    orbit_numbers.at(way.last).name);
    std::replace(flags.begin(), flags.end(), '_', '-');
    throw InvalidInput(fmt::format("{} and {} go together: give both {}",
                                   orbit_numbers.at(way.first).name,
                                   orbit_numbers.at(way.last).name, flags));
  }
  throw InvalidInput(fmt::format("there is no orbit: {}", all_ways));
}

// p is rounded to 15 digits, which makes it the very orbit that typing it names.
Given with_p(Given given) {
  if (!given.has_separatrix_offset()) return given;
  if (given.has_p() || given.has_radius() || !given.has_e())
    throw InvalidInput(
        "separatrix_offset stands for p: give it with --e, and with no --p or --radius");
  const double p = 6 + 2 * given.e() + given.separatrix_offset();
  given.set_p(std::strtod(fmt::format("{:.15g}", p).c_str(), nullptr));
  return given;
}

NamedOrbit orbit_by(const Way& way, const Given& given) {
  const auto [first, second] = way.values(given);
  Orbit orbit = way.make(first, second + 0.0);  // −0 is 0
  const bool retrograde =
      given.retrograde() || given.angular_momentum() < 0 || given.impact_parameter() < 0;
  if (retrograde && orbit.angular_momentum() > 0) orbit = orbit.mirror_image();
  const auto narrow = [](long double value) { return static_cast<double>(value); };
  Given numbers;
  numbers.set_retrograde(retrograde);
  for (const auto& [index, value] : {std::pair(way.first, first), {way.last, second}})
    Given::GetReflection()->SetDouble(
        &numbers, Given::descriptor()->FindFieldByName(orbit_numbers.at(index).name), value);
  // A scattering orbit keeps the two numbers that it was made from, as the other two are rounded.
  if (way.by_constants && !orbit.course().repeats()) {
    const bool exact = way.make == Orbit::from_constants;
    const long double energy =
        exact ? first : 1 / std::sqrt(1 - static_cast<long double>(first) * first);
    const long double momentum = exact ? second : energy * first * second;
    return {orbit,
            fmt::format("E={} L={}", narrow(energy),
                        (retrograde ? -1 : 1) * narrow(std::abs(momentum)) + 0.0),
            {},
            numbers};
  }
  return {orbit, elements_key(orbit) + (retrograde ? " retrograde" : ""), {}, numbers};
}

NamedOrbit inspiral_orbit(Given given, const TrajectorySource& trajectories) {
  if (!trajectories)
    throw InvalidInput(
        "only flux, waveform, particle, spectrum, recoil and orbit take a mass ratio");
  const double mass_ratio = given.mass_ratio();
  given.clear_mass_ratio();
  const NamedOrbit start = resolve_orbit(given);
  // Another radial phase makes another worldline, and not the same one at other times.
  const Course& course = start.orbit.course();
  const double phase = course.steady() ? 0 : course.shift.radial_phase;
  const std::string key = fmt::format(
      "{}{} nu={}", start.key, phase != 0 ? fmt::format(" phase_r={}", phase) : "", mass_ratio);
  return {trajectories(key), key};
}

NamedOrbit windowed_orbit(const Given& given, const TrajectorySource& trajectories) {
  const std::string& digest = given.trajectory();
  if (!given.isco() && !trajectories)
    throw InvalidInput(
        "only flux, waveform, particle, spectrum, recoil and orbit take a trajectory");
  if (!given.isco() &&
      (digest.size() != 64 || digest.find_first_not_of("0123456789abcdef") != std::string::npos))
    throw InvalidInput("trajectory must be a digest that PutTrajectory has returned");
  const Orbit orbit = given.isco() ? Orbit::isco_plunge() : trajectories(digest);
  const std::string key = given.isco() ? "isco" : "trajectory=" + digest;
  return {given.retrograde() ? orbit.mirror_image() : orbit,
          key + (given.retrograde() ? " retrograde" : ""), digest};
}

int significant_digits(double value) {
  int digits = 1;
  while (digits < 17 &&
         std::strtod(fmt::format("{:.{}e}", value, digits - 1).c_str(), nullptr) != value)
    ++digits;
  return digits;
}

// Numbers of one orbit differ by this part of their size through round-off alone.
constexpr double same_but_for_round_off = 1e-12;

// What a unit in the last digit is of a number that was rounded for a table. One with fewer than
// four digits, such as 10 or 0.2, counts as having four.
double rounding_of(double value) {
  return std::pow(10, 1 - std::max(significant_digits(value), 4));
}

// The first of the given numbers that is not the orbit's, as a refusal; else nothing. With
// `rounded`, each may be off in its last digit.
std::optional<std::string> disagreement(const Way& way, const Given& given, const Orbit& orbit,
                                        bool rounded) {
  // The orbit's own numbers count as exact, unless they have so many digits that they look rounded.
  double own = same_but_for_round_off;
  for (const double value : way.values(given)) {
    if (rounded && significant_digits(value) > 4) own += 3 * rounding_of(value);
  }
  for (size_t k = 0; k < orbit_numbers.size(); ++k) {
    const OrbitNumber& number = orbit_numbers.at(k);
    if (!(given.*number.has)() || k == way.first || k == way.last) continue;
    const double value = (given.*number.get)();
    const auto expected = static_cast<double>(number.of(orbit));
    const bool is_signed =
        number.get == &Given::angular_momentum || number.get == &Given::impact_parameter;
    const double unit = value == 0 ? 0 : std::pow(10, std::floor(std::log10(std::abs(value))));
    if (std::abs((is_signed ? std::abs(value) : value) - expected) <=
        own * expected + (rounded ? rounding_of(value) * unit : 0))
      continue;
    return fmt::format(
        "two ways to name the orbit clash: {} = {}, but {} has {}{}{}", number.name, value,
        way.first == way.last
            ? fmt::format("radius = {}", given.radius())
            : fmt::format("the orbit of {} and {}", orbit_numbers.at(way.first).name,
                          orbit_numbers.at(way.last).name),
        std::isfinite(expected) ? fmt::format("{:.12g}", expected) : "none",
        given.has_radius() ? "; " : "", given.has_radius() ? radius_is_circular : "");
  }
  return std::nullopt;
}

}  // namespace

std::string elements_key(const Orbit& orbit) {
  const auto p = static_cast<double>(orbit.p());
  return orbit.course().steady() ? fmt::format("r={}", p)
                                 : fmt::format("p={} e={}", p, static_cast<double>(orbit.e()));
}

NamedOrbit resolve_orbit(const v1::Orbit& given, const TrajectorySource& trajectories) {
  refuse_unknown_fields(given);
  if (given.has_mass_ratio()) return inspiral_orbit(given, trajectories);
  const Given orbit = with_p(given);
  const auto used = [&](const Way& way) { return way.given(orbit) > 0; };
  const int windowed = (orbit.isco() ? 1 : 0) + (orbit.trajectory().empty() ? 0 : 1);
  if (std::ranges::count_if(orbit_ways, used) + windowed > 1) {
    throw InvalidInput(fmt::format(
        "two ways to name the orbit clash: {}",
        orbit.has_radius() && orbit.has_e() && !orbit.has_p() ? radius_is_circular : all_ways));
  }
  const auto* way = std::ranges::find_if(orbit_ways, used);
  if (windowed == 0 && (way == orbit_ways.end() || way->given(orbit) < 2)) refuse_incomplete(orbit);
  NamedOrbit named = windowed > 0 ? windowed_orbit(orbit, trajectories) : orbit_by(*way, orbit);
  named.orbit = named.orbit.with_phases(orbit.initial_phase_r(), orbit.initial_phase_phi());
  return named;
}

NamedOrbit resolve_row_orbit(const v1::Orbit& given) {
  refuse_unknown_fields(given);
  const Given orbit = with_p(given);
  if (orbit.initial_phase_r() != 0 || orbit.initial_phase_phi() != 0)
    throw InvalidInput("a sweep takes no initial phases");
  if (orbit.isco() || !orbit.trajectory().empty())
    throw InvalidInput("a sweep takes neither isco nor a trajectory");
  if (orbit.has_mass_ratio()) throw InvalidInput("a sweep takes geodesics, and no mass ratio");
  std::vector<Way> whole;
  std::ranges::copy_if(orbit_ways, std::back_inserter(whole),
                       [&](const Way& way) { return way.given(orbit) == 2; });
  if (whole.empty()) refuse_incomplete(orbit);
  // If all follow from one way, that is the one that someone typed, and it has the fewest digits.
  if (whole.size() > 1) {
    const Way shortest = std::ranges::min(whole, {}, [&](const Way& way) {
      const auto [first, second] = way.values(orbit);
      return std::max(significant_digits(first), significant_digits(second));
    });
    try {
      NamedOrbit named = orbit_by(shortest, orbit);
      if (!disagreement(shortest, orbit, named.orbit, false)) return named;
    } catch (const InvalidInput&) {  // its rounding may have made it no orbit
    }
  }
  NamedOrbit named = orbit_by(whole.front(), orbit);
  if (const auto problem = disagreement(whole.front(), orbit, named.orbit, true))
    throw InvalidInput(*problem);
  return named;
}

Interval times_within_reach(const Orbit& orbit) {
  const Course& course = orbit.course();
  const auto time_at = [&](double u) { return static_cast<double>(orbit.at(u / 4).time()); };
  return {time_at(course.reach.from),
          course.falls_in ? limits::max_time : time_at(course.reach.to)};
}

void require_times_within_reach(const char* field, const Orbit& orbit, const Interval& times) {
  const auto [first, last] = times_within_reach(orbit);
  for (const double t : {times.from, times.to}) {
    if (!(t >= first && t <= last))
      refuse(field, t,
             fmt::format("this orbit can be followed from t = {:.9g} to {:.9g}", first, last));
  }
}

std::string given_numbers(const v1::Orbit& orbit) {
  std::string text;
  for (const OrbitNumber& number : orbit_numbers) {
    if ((orbit.*number.has)()) text += fmt::format(" {}={}", number.symbol, (orbit.*number.get)());
  }
  if (orbit.has_separatrix_offset()) text += fmt::format(" offset={}", orbit.separatrix_offset());
  if (orbit.initial_phase_r() != 0) text += fmt::format(" phase_r={}", orbit.initial_phase_r());
  if (orbit.initial_phase_phi() != 0)
    text += fmt::format(" phase_phi={}", orbit.initial_phase_phi());
  if (orbit.has_mass_ratio()) text += fmt::format(" nu={}", orbit.mass_ratio());
  if (orbit.isco()) text += " isco";
  if (!orbit.trajectory().empty()) text += " trajectory=" + orbit.trajectory().substr(0, 12);
  return text + (orbit.retrograde() ? " retrograde" : "");
}

}  // namespace rwz::server
