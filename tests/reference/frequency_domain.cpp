// A second method, which shares no code with rwz. It prints rows of the tables in tests/data.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <span>
#include <string>

#include "tests/reference/bound_orbit.hpp"
#include "tests/reference/unbound_orbit.hpp"

int main(int argc, char** argv) try {
  const std::span<char*> words(argv + 1, argv + argc);
  if (words.size() != 6) {
    throw std::invalid_argument(
        "usage: frequency_domain bound|faint gravity|scalar P E l m\n"
        "       frequency_domain unbound gravity|scalar ENERGY ANGULAR_MOMENTUM l m");
  }
  const bool scalar = std::string(words[1]) == "scalar";
  const double first = std::stod(words[2]);
  const double second = std::stod(words[3]);
  const int l = std::stoi(words[4]);
  const int m = std::stoi(words[5]);
  const std::string name = fmt::to_string(fmt::join(words.subspan(1), ","));
  const bool faint = std::string(words[0]) == "faint";
  if (faint || std::string(words[0]) == "bound") {
    const auto arithmetic =
        faint ? reference::Arithmetic::quadruple : reference::Arithmetic::extended;
    fmt::print("{}", name);
    const reference::BoundMode mode{scalar, first, second, l, m};
    for (const reference::Known& flux : solve_bound(mode, arithmetic).fluxes)
      fmt::print(",{:.{}e}", flux.value.real(), faint ? 16 : 14);
    fmt::print("\n");
  } else {
    fmt::print("{},{:.11e}\n", name, reference::UnboundOrbit(scalar, first, second, l, m).energy());
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
