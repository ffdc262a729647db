// A job's results on one screen: what produced them, a few rows, and then the answer.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "client/output/digest.hpp"
#include "client/output/output.hpp"

namespace rwz::client {
namespace {

using server::text_width;
using server::wrapped;

constexpr int piped_width = 80;

// The usual rows of a command that needs nothing more than to have them thinned.
class PlainDigest final : public Digest {
 public:
  explicit PlainDigest(Excerpt rows) : rows_(std::move(rows)) {}

  void add(const v1::Event& event, ResultTables& tables) override {
    tables.print(event, event.has_recoil_term() ? terms_ : rows_);
    const auto& spectrum = event.spectrum_total().samples();
    if (spectrum.empty()) return;
    const auto top = std::ranges::max(spectrum, {}, &v1::SpectrumSample::de_domega);
    rows_.note(fmt::format("The largest sample is dE/domega = {}, at omega = {:.11g}.",
                           estimate_text(top.de_domega(), top.error()), top.omega()));
  }
  Brief result() override { return {.excerpts = {terms_, rows_}}; }

 private:
  Excerpt terms_{6};
  Excerpt rows_;
};

std::unique_ptr<Digest> digest_for(const std::string& command, Place place) {
  using Choice = Sheet::Choice;
  if (command == "flux") return flux_digest();
  if (command == "selfforce") return force_digest();
  if (command == "sweep") return sweep_digest();
  if (command == "waveform" || command == "snapshot") return series_digest(place);
  if (command == "harmonics") return harmonics_digest();
  return std::make_unique<PlainDigest>(command == "particle"   ? Excerpt(8, Choice::ends, 2)
                                       : command == "orbit"    ? Excerpt(7, Choice::spread)
                                       : command == "recoil"   ? Excerpt(5, Choice::spread)
                                       : command == "spectrum" ? Excerpt(12, Choice::spread)
                                       : command == "memory"   ? Excerpt(8)
                                                               : Excerpt(16));
}

// The meanings are left out where there is no room for them.
std::string figure_lines(const std::vector<Brief::Figure>& figures, int width) {
  int names = 0;
  int values = 0;
  int meanings = 0;
  const auto signed_value = [](const Brief::Figure& own) {
    return (own.value.starts_with('-') || own.value.starts_with('<') ? "" : " ") + own.value;
  };
  for (const Brief::Figure& own : figures) {
    names = std::max(names, text_width(own.name));
    values = std::max(values, text_width(signed_value(own)));
    meanings = std::max(meanings, text_width(own.meaning));
  }
  std::string text;
  for (const Brief::Figure& own : figures) {
    std::string line =
        fmt::format("  {:<{}}  {:<{}}  {}", own.name, names, signed_value(own), values,
                    names + values + meanings + 6 <= width ? own.meaning : "");
    text += line.erase(line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

class BriefOutput final : public Output {
 public:
  explicit BriefOutput(const Presentation& presentation)
      : place_(presentation.place), tables_(presentation.place, false) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) {
      Excerpt header(1);
      tables_.print(event, header);
      for (const std::string& note : header.notes) print_text(wrapped(note, width_, "# ", "# "));
      digest_ = digest_for(event.header().command(), place_);
    } else if (event.has_summary()) {
      conclude();
    } else if (event.has_inspiral_summary()) {
      tables_.print(event, course_);
    } else if (digest_) {
      digest_->add(event, tables_);
    }
  }

  void abandon(const std::string& /*reason*/) override {
    course_.note("The job broke off. What follows is of the part that was finished.");
    conclude();
  }

 private:
  void conclude() {
    if (!digest_) return;
    const Brief brief = std::exchange(digest_, nullptr)->result();
    std::string text;
    std::string answer;
    bool whole = brief.whole;
    for (const std::string& note : course_.notes) text += wrapped(note, width_, "# ", "# ");
    for (const Excerpt& excerpt : brief.excerpts) {
      const Sheet::Text own = excerpt.tables(width_);
      text += own.lines;
      whole = whole && own.whole;
      for (const std::string& note : excerpt.notes) answer += wrapped(note, width_, "", "  ");
    }
    if (!whole)
      text += wrapped("This is an excerpt. --all prints every row and column.", width_, "# ", "# ");
    if (!brief.figures.empty())
      answer.insert(0, wrapped(brief.title, width_) + figure_lines(brief.figures, width_));
    print_text(answer.empty() ? text : text + "\n" + answer);
  }

  int width_ = server::terminal_width(stdout) > 0 ? server::terminal_width(stdout) : piped_width;
  Place place_;
  ResultTables tables_;
  Excerpt course_{1};
  std::unique_ptr<Digest> digest_;
};

}  // namespace

void add_figures(const Row& row, Brief& brief) {
  static const std::map<std::string, std::string> meanings{
      {"edot_inf", "energy flux to infinity"},
      {"edot_hor", "energy flux into the horizon"},
      {"ldot_inf", "angular momentum flux to infinity"},
      {"ldot_hor", "angular momentum flux into the horizon"},
      {"energy_inf", "energy to infinity"},
      {"energy_hor", "energy into the horizon"},
      {"angular_momentum_inf", "angular momentum to infinity"},
      {"angular_momentum_hor", "the same into the horizon"},
      {"dp/dt", "mean rate of the semi-latus rectum"},
      {"de/dt", "mean rate of the eccentricity"},
      {"dE/dt", "mean rate of the specific energy"},
      {"dL/dt", "the same of angular momentum"},
      {"f_t", "self-force, t component"},
      {"f_r", "self-force, r component"},
      {"f_phi", "self-force, phi component"},
      {"phi_regular", "regular field at the particle"},
      {"delta_u", "change of the redshift"},
      {"delta_psi", "change of the spin precession"}};
  for (const Column& column : row) {
    const auto found = meanings.find(column.name);
    if (!column.text.empty())
      brief.figures.push_back(
          {column.name, column.text, found == meanings.end() ? "" : found->second});
  }
}

std::unique_ptr<Output> brief_output(const Presentation& presentation) {
  return std::make_unique<BriefOutput>(presentation);
}

}  // namespace rwz::client
