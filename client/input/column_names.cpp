#include "client/input/column_names.hpp"

#include <algorithm>
#include <map>

#include "client/input/orbit_names.hpp"
#include "client/input/text_input.hpp"

namespace rwz::client {
namespace {

Meaning meaning_of(const std::string& word) {
  static const std::map<Meaning, std::string_view> spellings{
      {Meaning::radius, " radius r r0 radii orbitalradius orbitradius "},
      {Meaning::p, " p p0 pinit pinitial semilatusrectum semilatus slr "},
      {Meaning::e, " e e0 ecc ecc0 einit einitial eccen eccent eccentricity initialeccentricity "},
      {Meaning::energy, " energy specificenergy en "},
      {Meaning::angular_momentum, " l l0 lz angularmomentum specificangularmomentum angmom "},
      {Meaning::periastron, " periastron periapsis pericenter pericentre peri rp rperi rmin "},
      {Meaning::apastron, " apastron apoastron apoapsis apocenter apocentre apo ra rapo rmax "},
      {Meaning::velocity, " velocity speed v vinf vinfty vinfinity v\u221E "},
      {Meaning::impact_parameter, " impactparameter b "},
      {Meaning::spin,
       " a a* a0 a1 astar ahat hata tildea abh kerra akerr chi chi1 chi1z chiz s1z \u03C7 "},
      {Meaning::carter_constant, " q carter carterconstant zmax "},
      {Meaning::inclination, " i inc incl inclination iota iota0 thetainc \u03B9 "},
      {Meaning::cos_inclination,
       " x x0 xi xi0 xinc y0 cosi cosinc cosincl cosinclination cosiota cos\u03B9 "},
      {Meaning::retrograde, " retro "},
      {Meaning::prograde, " direction sense orientation "},
      {Meaning::tortoise, " r* r^* rstar rast r^ast r^star tortoise rtortoise r\u2217 "}};
  for (const auto& [meaning, words] : spellings) {
    if (among(words, word)) return meaning;
  }
  // A column that would change the physics is better refused than missed.
  const auto has = [&](std::string_view part) { return word.find(part) != std::string::npos; };
  if (word.starts_with("cos") && (has("inc") || has("iota"))) return Meaning::cos_inclination;
  if (has("inclination")) return Meaning::inclination;
  if (has("retrograde")) return Meaning::retrograde;
  if (has("prograde")) return Meaning::prograde;
  return word.starts_with("spin") || word.ends_with("spin") ? Meaning::spin : Meaning::label;
}

// A sign such as * or ^ makes another quantity, so it stays. So does the point of an initial.
std::string bare(std::string_view text) {
  std::string result(text);
  std::erase_if(result, [](char c) {
    return std::string_view(" \t_-$\\{}()[]/\"`:").find(c) != std::string_view::npos;
  });
  if (result.size() > 2) std::erase(result, '.');
  return result;
}

std::string without_fonts(std::string_view text) {
  std::string result(trimmed(text));
  // Some programs number their columns, as in 1:p or p:0.
  if (const size_t colon = result.find(':'); colon != std::string::npos) {
    if (read_number(result.substr(0, colon)))
      result.erase(0, colon + 1);
    else if (read_number(result.substr(colon + 1)))
      result.erase(colon);
  }
  if (result.starts_with('*')) std::erase(result, '*');
  if (result.size() > 2 && result.front() == '\'' && result.back() == '\'')
    std::erase(result, '\'');
  for (const std::string_view font :
       {"\\mathrm", "\\mathcal", "\\mathbf", "\\textbf", "\\textrm", "\\text", "\\rm", "\\cal"}) {
    for (size_t at = 0; (at = lower_case(result).find(font)) != std::string::npos;)
      result.erase(at, font.size());
  }
  return result;
}

ColumnName name_of_parts(std::string_view word, std::string_view unit) {
  const std::string lower = lower_case(bare(word));
  return {lower, bare(unit), word.find_first_of("EL") != std::string_view::npos, meaning_of(lower)};
}

}  // namespace

bool is_length(Meaning meaning) {
  return meaning == Meaning::radius || meaning == Meaning::p || meaning == Meaning::periastron ||
         meaning == Meaning::apastron || meaning == Meaning::impact_parameter;
}

std::string meaning_text(Meaning meaning) {
  constexpr std::array others{"the spin",
                              "the tilt from the equator",
                              "the inclination",
                              "the inclination's cosine",
                              "retrograde",
                              "prograde",
                              "the tortoise coordinate",
                              "a label"};
  const auto index = static_cast<size_t>(meaning);
  return names_orbit(meaning) ? orbit_names.at(index).name : others.at(index - orbit_names.size());
}

ColumnName read_name(std::string_view text) {
  constexpr size_t longest = 100;
  if (text.size() > longest) return {};
  const std::string name = without_fonts(text);
  if (ColumnName whole = name_of_parts(name, ""); whole.meaning == Meaning::cos_inclination)
    return whole;  // such as cos(i)
  size_t unit = name.find_first_of("([/");
  size_t skip = 0;
  for (const std::string_view link : {"_over_", " over ", "_in_", " in "}) {
    if (const size_t at = lower_case(name).find(link); at < unit) {
      unit = at;
      skip = link.size();
    }
  }
  if (unit != std::string::npos)
    return name_of_parts(name.substr(0, unit), name.substr(unit + skip));
  // Such as r_km.
  if (const size_t last = name.find_last_of("_ "); last != std::string::npos) {
    ColumnName split = name_of_parts(name.substr(0, last), name.substr(last + 1));
    if (is_length(split.meaning) && (split.unit == "M" || is_foreign_length(split.unit)))
      return split;
  }
  return name_of_parts(name, "");
}

bool is_natural_unit(Meaning meaning, std::string_view unit) {
  const std::string lower = lower_case(unit);
  if (unit.empty() || among(" 1 dimensionless ", lower) || !names_orbit(meaning)) return true;
  if (is_length(meaning)) return unit != "m" && among(" m mbh gm gmc^2 gmc2 gmc\u00B2 rg ", lower);
  if (meaning == Meaning::energy) return among(" m mu \u03BC \u00B5 muc^2 muc2 mc^2 mc2 ", lower);
  if (meaning == Meaning::angular_momentum)
    return among(" m mu \u03BC \u00B5 mm mum mmu mu*m m*mu \u03BCm m\u03BC \u00B5m m\u00B5 ",
                 lower);
  return meaning == Meaning::velocity && lower == "c";
}

bool is_foreign_length(std::string_view unit) {
  return unit == "m" ||
         among(
             " km cm metre metres meter meters kilometre kilometres kilometer kilometers au pc kpc "
             "mpc parsec parsecs ly lyr rsun solrad rs 2m schwarzschild si cgs ",
             lower_case(unit));
}

}  // namespace rwz::client
