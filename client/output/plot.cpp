// The figure that goes with each command.
#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <map>
#include <optional>

#include "client/output/fields.hpp"
#include "client/output/figure.hpp"
#include "client/output/orbit_text.hpp"
#include "client/output/output.hpp"
#include "client/output/path_plot.hpp"
#include "client/output/records.hpp"
#include "client/output/result_plot.hpp"
#include "client/output/wave_plot.hpp"
#include "rwz/errors.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

using Style = Curve::Style;
constexpr double gap = std::numeric_limits<double>::quiet_NaN();

std::string checked_extension(const std::filesystem::path& file) {
  std::string extension = extension_of(file);
  if (extension != ".png" && extension != ".svg" && extension != ".pdf") {
    throw InvalidInput(
        fmt::format("plot = {} is not allowed: it must end in .png, .svg or .pdf", file.string()));
  }
  return extension;
}

// Noise is left out of a plot, as it is out of a table.
double if_sure(double value, double error) { return std::abs(value) > error ? value : gap; }

class PlotOutput final : public Output {
 public:
  explicit PlotOutput(const Presentation& presentation)
      : presentation_(presentation),
        extension_(checked_extension(presentation.plot)),
        file_(presentation.plot) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) add(event.header());
    if (event.has_inspiral_summary()) add(event.inspiral_summary());
    if (event.has_flux()) add(event.flux());
    if (event.has_particle()) add(event.particle());
    if (event.has_waveform())
      waves_ ? waves_->add(event.waveform()) : add_portrait(event.waveform());
    if (event.has_polarizations() && waves_) waves_->add(event.polarizations());
    if (event.has_snapshot()) add(event.snapshot());
    if (event.has_convergence_point()) convergence_.push_back(event.convergence_point());
    if (event.has_convergence_fit()) add(event.convergence_fit());
    if (event.has_tail()) add(event.tail());
    if (event.has_spectrum())
      add_spectrum(fmt::format("({},{})", event.spectrum().l(), event.spectrum().m()),
                   event.spectrum().samples());
    if (event.has_spectrum_total()) add_spectrum("sum", event.spectrum_total().samples());
    if (event.has_path() && path_) path_->add(event.path());
    if (own_) own_->add(event);
  }

  void finish() override {
    for (const auto& [l, sums] : by_l_) add_fluxes(l, sums);
    if (waves_) waves_->finish(figure_);
    if (path_) path_->finish(figure_);
    if (own_) own_->finish(figure_);
    if (figure_.panels.empty()) figure_.panels.emplace_back();
    file_.append(draw(figure_, extension_));
    file_.publish();
  }

 private:
  void add(const v1::Header& header) {
    header_ = header;
    figure_.title = title_of(header);
    charge_ = charge_of(header);
    own_ = result_plot(header);
    if (header.command() == "orbit") path_.emplace(header);
    if (header.command() == "waveform" && (header.has_observer() || !presentation_.portrait))
      waves_.emplace(header, presentation_.place);
  }

  void add(const v1::InspiralSummary& summary) {
    if (summary.has_range()) *header_.mutable_range() = summary.range();
    figure_.title = title_of(header_);
    figure_.footnote = fmt::format(
        "The orbit's phase has a numerical error of {} rad. The model, of first order in the mass "
        "ratio, has an error of its own.",
        error_text(summary.phase_error()));
    if (waves_) waves_->add(summary);
  }

  Panel& panel(size_t index, const Panel& fresh) {
    if (figure_.panels.size() <= index) figure_.panels.push_back(fresh);
    return figure_.panels[index];
  }

  int group(const std::string& label) {
    return groups_.try_emplace(label, groups_.size()).first->second;
  }

  void add_complex(Panel& target, const std::string& label, double x, const v1::Complex& value) {
    target.curve("Re " + label, Style::line, group(label)).add(x, value.re());
    target.curve("Im " + label, Style::dashes, group(label)).add(x, value.im());
  }

  void add(const v1::ModeFlux& flux) {
    if (!counted_.try_emplace({flux.l(), std::abs(flux.m())}).second) return;
    // Each pair has one member that is zero for being absent.
    const auto add_to = [](std::array<double, 4>& sums, const auto& values) {
      sums[0] += values.edot_inf() + values.energy_inf();
      sums[1] += values.edot_hor() + values.energy_hor();
      sums[2] += values.ldot_inf() + values.angular_momentum_inf();
      sums[3] += values.ldot_hor() + values.angular_momentum_hor();
    };
    add_to(by_l_[flux.l()], flux);
    add_to(errors_by_l_[flux.l()], flux.error());
  }

  // A sum that is lost in its error gets no point.
  void add_fluxes(int l, const std::array<double, 4>& sums) {
    const bool bound = header_.orbit().has_apastron() && !header_.has_inspiral();
    const std::array labels{
        fmt::format(fmt::runtime(bound ? "dE/dt  [{}²/M²]" : "E  [{}²/M]"), charge_),
        fmt::format(fmt::runtime(bound ? "|dL/dt|  [{}²/M]" : "|L|  [{}²]"), charge_)};
    for (size_t k = 0; k < sums.size(); ++k) {
      panel(k / 2, {.x_label = "l", .y_label = labels.at(k / 2), .log_y = true, .whole_x = true})
          .curve(k % 2 == 0 ? "infinity" : "horizon", Style::joined_points, static_cast<int>(k % 2))
          .add(l, std::abs(sums.at(k)) > errors_by_l_.at(l).at(k) ? std::abs(sums.at(k)) : 0);
    }
  }

  template <class Samples>
  void add_spectrum(const std::string& label, const Samples& samples) {
    Panel& target =
        panel(0, {.x_label = "Mω", .y_label = fmt::format("dE/dω  [{}²]", charge_), .log_y = true});
    Curve& curve = target.curve(label, label == "sum" ? Style::dashes : Style::line,
                                label == "sum" ? 6 : group(label) % 6);
    for (const v1::SpectrumSample& sample : samples)
      curve.add(sample.omega(), if_sure(sample.de_domega(), sample.error()));
  }

  void add(const v1::ParticleMode& mode) {
    const std::string label = fmt::format("({},{})", mode.l(), mode.m());
    for (const v1::ParticleSample& sample : mode.samples()) {
      for (const size_t side : {0, 1}) {
        panel(side, {"t  [M]",
                     fmt::format("Re Ψ, {} limit  [{}]", side == 0 ? "inner" : "outer", charge_)})
            .curve(label, Style::points, group(label))
            .add(sample.t(), (side == 0 ? sample.inner() : sample.outer()).psi().re());
      }
    }
  }

  void add_portrait(const v1::WaveformMode& mode) {
    const std::string label = fmt::format("({},{})", mode.l(), mode.m());
    const Place place = presentation_.place;
    const char* where = place == Place::particle  ? "at the particle, outer limit"
                        : place == Place::horizon ? "at the horizon"
                                                  : "at infinity";
    Curve& curve = panel(0, {fmt::format("Re Ψ {}  [{}]", where, charge_),
                             fmt::format("Re Π = ∂Ψ/∂τ  [{}]", charge_)})
                       .curve(label, Style::line, group(label));
    for (const v1::WaveformSample& sample : mode.samples()) {
      if (place == Place::infinity) curve.add(sample.psi_inf().re(), sample.pi_inf().re());
      if (place == Place::horizon) curve.add(sample.psi_hor().re(), sample.pi_hor().re());
      if (place == Place::particle && sample.has_particle())
        curve.add(sample.particle().psi_outer().re(), sample.particle().pi_outer().re());
    }
    // Once it is thinned, lines would cut across its loops.
    if (curve.stride() > 1) curve.style = Style::dots;
  }

  void add(const v1::Snapshot& snapshot) {
    Panel& target =
        panel(0, {"σ = 2M/r  (0 is infinity, 1 the horizon)", fmt::format("Ψ  [{}]", charge_)});
    const std::string label =
        fmt::format("({},{}) τ={:g}", snapshot.l(), snapshot.m(), snapshot.tau());
    v1::Complex jump;
    jump.set_re(gap);
    jump.set_im(gap);
    double previous = -1;
    for (const v1::Snapshot::Point& point : snapshot.points()) {
      if (std::exchange(previous, point.sigma()) == point.sigma())
        add_complex(target, label, previous, jump);
      add_complex(target, label, point.sigma(), point.psi());
    }
  }

  void add(const v1::ConvergenceFit& fit) {
    const std::string name = fit.vary() == "step"      ? "step Δτ"
                             : fit.vary() == "tau_max" ? "final time τ"
                                                       : fit.vary();
    Panel& target =
        panel(0, {.x_label = name,
                  .y_label = fit.quantity() == "flux" ? "relative error of the energy flux"
                                                      : "relative error of Ψ at the particle",
                  .log_x = fit.vary() == "step" || fit.vary() == "tau_max",
                  .log_y = true,
                  .whole_x = fit.vary() == "jumps" || fit.vary() == "nodes"});
    for (const v1::ConvergencePoint& point : convergence_) {
      target
          .curve(fit.has_order() ? fmt::format("order {:.2f}", fit.order()) : "error",
                 Style::joined_points, 0)
          .add(point.value(), point.relative_error());
      target.curve("reference's error", Style::dashes, 1).add(point.value(), point.floor());
    }
  }

  void add(const v1::Tail& tail) {
    figure_.title = fmt::format("Gaussian pulse, {} potential, l = {}", tail.potential(), tail.l());
    Panel& field =
        panel(0, {.x_label = "τ  (u = 4Mτ)", .y_label = "|Ψ|", .log_x = true, .log_y = true});
    Panel& index = panel(1, {.x_label = "τ  (u = 4Mτ)", .y_label = "local power index"});
    const double expected = 2 * tail.l() + 3;
    // While it rings the index has poles, which would flatten the rest.
    const auto in_view = [&](double value, double error) {
      return error < 0.05 && value > 0 && value < expected + 2 ? value : gap;
    };
    for (const v1::Tail::Sample& sample : tail.series()) {
      if (sample.tau() < 1 || sample.tau() > tail.tau()) continue;
      field.curve("infinity", Style::line, 0)
          .add(sample.tau(), if_sure(std::abs(sample.psi_inf()), sample.error().psi_inf()));
      field.curve("horizon", Style::line, 1)
          .add(sample.tau(), if_sure(std::abs(sample.psi_hor()), sample.error().psi_hor()));
      index.curve("infinity", Style::line, 0)
          .add(sample.tau(), in_view(sample.index_inf(), sample.error().index_inf()));
      index.curve("horizon", Style::line, 1)
          .add(sample.tau(), in_view(sample.index_hor(), sample.error().index_hor()));
      index.curve("l + 2", Style::dashes, 2).add(sample.tau(), tail.l() + 2);
      index.curve("2l + 3", Style::dashes, 3).add(sample.tau(), expected);
    }
  }

  Presentation presentation_;
  std::string extension_;
  storage::ScratchFile file_;
  v1::Header header_;
  std::string charge_;
  Figure figure_;
  std::optional<WavePlot> waves_;
  std::optional<PathPlot> path_;
  std::unique_ptr<ResultPlot> own_;
  std::map<std::string, int> groups_;
  std::map<std::pair<int, int>, bool> counted_;
  std::map<int, std::array<double, 4>> by_l_, errors_by_l_;
  std::vector<v1::ConvergencePoint> convergence_;
};

}  // namespace

std::unique_ptr<Output> plot_output(const Presentation& presentation) {
  return std::make_unique<PlotOutput>(presentation);
}

}  // namespace rwz::client
