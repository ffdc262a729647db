#include "rwz/recoil.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <utility>
#include <vector>

#include "rwz/course_error.hpp"
#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/core/measure/momentum_integral.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// The ratio of one l to the one before is taken to be at most this, and at most the second if the
// last is lost in its error.
constexpr double slowest_fall = 0.99;
constexpr double noisy_fall = 0.5;
constexpr size_t times_per_pulse = 4096;

using Rates = std::vector<Measured>;  // at the samples, and then at the points of the integral

// The factor of ḣ_a ḣ*_b in dP/du, where b has the next m.
double coupling(const Mode& a, const Mode& b) {
  const bool gravity = a.field == Field::gravity;
  const auto across = [&](double l, double m) {
    return std::sqrt((l * l - (gravity ? 4 : 0)) * (l + m) * (l + m - 1) / (4 * l * l - 1)) /
           (2 * l);
  };
  const double l = a.l;
  const double own = b.l < a.l   ? across(l, -a.m)
                     : b.l > a.l ? -across(b.l, b.m)
                     : gravity   ? std::sqrt((l - a.m) * (l + a.m + 1)) / (l * (l + 1))
                                 : 0;
  // The pair with −m adds as much again.
  return 2 * own / ((gravity ? 8 : 2) * std::numbers::pi);
}

size_t most_times(int lmax) { return static_cast<size_t>(limits::max_recoil_values / (lmax + 2)); }

}  // namespace

class RecoilSum::State {
 public:
  State(RecoilRequest own, int lmax)
      : request(std::move(own)),
        integral(request, most_times(lmax)),
        samples(request.sampling.count),
        lmax_(lmax) {
    if (times() <= most_times(lmax)) return;
    throw InvalidInput(fmt::format(
        "a recoil up to l = {} can hold its modes at {} times, and this one needs more; take a "
        "shorter range with --from and --to{}",
        lmax, most_times(lmax), samples > times() / 2 ? ", or a longer --step" : ""));
  }

  [[nodiscard]] size_t times() const { return samples + integral.size(); }

  bool add(const Mode& mode, const ModeSolution& piece, const std::function<void()>& pulse) {
    if (!mode_ || mode_->l != mode.l || mode_->m != mode.m) begin(mode, pulse);
    const std::array<size_t, 2> before = next_;
    for (size_t part = 0; part < 2; ++part) {
      for (size_t& k = next_.at(part); k < (part == 0 ? samples : times()); ++k) {
        const double u = part == 0 ? request.sampling.at(static_cast<std::int64_t>(k))
                                   : integral.time(k - samples);
        if (u / 4 > piece.slices.to) break;
        if (k % times_per_pulse == 0) pulse();
        const OrbitPoint point{u / 4.0L, 0, 0, angles_.empty() ? 0 : angles_[k]};
        const Measured rate = measure(request.orbit, mode.m, piece.boundary, point).at(1);
        const std::complex<double> factor = strain_factor(mode);
        own_[k] = {rate.value * factor, rate.error * std::abs(factor)};
      }
    }
    return next_ != before;
  }

  bool finish_l() {
    const int l = mode_.value().l;
    end_mode();
    std::erase_if(held_, [&](const auto& entry) { return entry.first.first < l; });
    lmax_ = std::max(lmax_, l);
    if (integral.refine(std::span(sum).subspan(samples), most_times(lmax_))) {
      held_.clear();
      sum.clear();
      terms_.clear();
      return false;
    }
    note_term(l);
    return true;
  }

  // What higher l add, over the size of the last one. The ratio creeps up with l, hence the two.
  [[nodiscard]] double beyond() const { return 2 * fall_ / (1 - fall_); }
  [[nodiscard]] size_t terms() const { return terms_.size(); }

  RecoilRequest request;
  MomentumIntegral integral;
  size_t samples;
  Rates sum;
  // For each sample: the last l's size, guarded against being small by accident; and Σ l |term|.
  std::vector<double> envelope, exposure;
  double last_term = 0, total_envelope = 0;

 private:
  void begin(const Mode& mode, const std::function<void()>& pulse) {
    end_mode();
    mode_ = mode;
    next_ = {0, samples};
    own_.assign(times(), {});
    if (sum.empty()) {
      sum.resize(times());
      before_.assign(times(), 0);
      envelope.assign(samples, 0);
      exposure.assign(samples, 0);
      total_envelope = 0;
      whole_ = 0;
    }
    for (size_t k = angles_.size(); k < samples && turns_with_particle(request.orbit); ++k) {
      if (k % times_per_pulse == 0) pulse();
      angles_.push_back(
          request.orbit.at(request.sampling.at(static_cast<std::int64_t>(k)) / 4.0L).phi);
    }
  }

  void end_mode() {
    if (!mode_) return;
    const Mode mode = *std::exchange(mode_, std::nullopt);
    const auto [field, l, m] = mode;
    for (const Mode& other :
         {Mode{field, l, m - 1}, {field, l - 1, m - 1}, {field, l - 1, m + 1}}) {
      const auto found = held_.find({other.l, other.m});
      if (found == held_.end()) continue;
      if (other.m < m) add_product(coupling(other, mode), found->second, own_);
      if (other.m > m) add_product(coupling(mode, other), own_, found->second);
    }
    held_.erase({l - 1, m - 1});
    held_[{l, m}] = std::move(own_);
  }

  void add_product(double factor, const Rates& first, const Rates& second) {
    for (size_t k = 0; k < sum.size(); ++k) {
      const auto& [a, a_error] = first[k];
      const auto& [b, b_error] = second[k];
      sum[k].value += factor * a * std::conj(b);
      sum[k].error += std::abs(factor) * (std::sqrt(std::norm(a)) * b_error +
                                          (std::sqrt(std::norm(b)) + b_error) * a_error);
    }
  }

  void note_term(int l) {
    Estimate largest;
    for (size_t k = 0; k < sum.size(); ++k) {
      largest = {std::max(largest.value, std::abs(sum[k].value - before_[k])),
                 std::max(largest.error, sum[k].error)};
    }
    terms_.push_back(largest);
    const size_t count = terms_.size();
    fall_ = count < 3 ? slowest_fall : 0;
    for (size_t n = std::max<size_t>(count, 3) - 2; n < count; ++n) {
      // The lowest l may add nothing, by symmetry.
      const double before = terms_[n - 1].value;
      if (terms_[n].value > 0) fall_ = std::max(fall_, before > 0 ? terms_[n].value / before : 1);
    }
    const bool noisy = count >= 3 && largest.value <= largest.error - terms_[count - 2].error;
    fall_ = std::min(fall_, noisy ? noisy_fall : slowest_fall);

    last_term = largest.value;
    for (size_t k = 0; k < sum.size(); ++k) {
      const double term = std::abs(sum[k].value - std::exchange(before_[k], sum[k].value));
      if (k >= samples) continue;
      envelope[k] = std::max(term, guarded(envelope[k]));
      exposure[k] += l * term;
    }
    if (integral.size() == 0) return;
    const std::complex<double> whole =
        integral.of(std::span(sum).subspan(samples), false).whole.value;
    total_envelope =
        std::max(std::abs(whole - std::exchange(whole_, whole)), guarded(total_envelope));
  }

  // What an earlier size has fallen to by this l.
  [[nodiscard]] double guarded(double size) const {
    const size_t count = terms_.size();
    if (count < 2 || terms_[count - 2].value == 0) return 0;
    return size * std::min(terms_[count - 1].value / terms_[count - 2].value, 1.0);
  }

  int lmax_;
  std::vector<long double> angles_;  // φ at the samples, if the orbit repeats
  std::map<std::pair<int, int>, Rates> held_;
  std::optional<Mode> mode_;  // the one being read
  Rates own_;
  std::array<size_t, 2> next_{};  // sample and point
  // Up to the last whole l: the sum, its integral, and the largest size of each l.
  std::vector<std::complex<double>> before_;
  std::complex<double> whole_;
  std::vector<Estimate> terms_;
  double fall_ = slowest_fall;
};

RecoilSum::RecoilSum(RecoilRequest request, int lmax)
    : state_(std::make_unique<State>(std::move(request), lmax)) {}
RecoilSum::RecoilSum(RecoilSum&&) noexcept = default;
RecoilSum& RecoilSum::operator=(RecoilSum&&) noexcept = default;
RecoilSum::~RecoilSum() = default;

size_t RecoilSum::times() const { return state_->times(); }

int RecoilSum::highest_possible_l() const {
  return static_cast<int>(std::min<double>(
      limits::max_recoil_values / static_cast<double>(times()) - 2, limits::max_l));
}

bool RecoilSum::add(const Mode& mode, const ModeSolution& piece,
                    const std::function<void()>& pulse) {
  return state_->add(mode, piece, pulse);
}

bool RecoilSum::finish_l() { return state_->finish_l(); }
double RecoilSum::last_term() const { return state_->last_term; }

bool RecoilSum::converged() const { return shortfall() <= 1; }

double RecoilSum::shortfall() const {
  const State& state = *state_;
  if (state.terms() < 3) return HUGE_VAL;
  const auto factor = [&](double last, double size, double error) {
    const double rest = last * state.beyond();
    return rest == 0 ? 0 : rest / (std::max(state.request.tolerance * size, error) / 2);
  };
  Estimate largest;
  for (const Measured& rate : std::span(state.sum).first(state.samples))
    largest = {std::max(largest.value, std::abs(rate.value)), std::max(largest.error, rate.error)};
  const double of_rate = factor(std::ranges::max(state.envelope), largest.value, largest.error);
  if (state.integral.size() == 0) return of_rate;
  const RadiatedMomentum own =
      state.integral.of(std::span(state.sum).subspan(state.samples), false);
  return std::max(of_rate, factor(state.total_envelope, own.size.value, own.total.error));
}

double RecoilSum::excess() const {
  const State& state = *state_;
  const RadiatedMomentum own =
      state.integral.of(std::span(state.sum).subspan(state.samples), false);
  const double size = std::max(own.size.value, std::abs(own.total.value));
  return (own.total.error + state.beyond() * state.total_envelope) /
         (state.request.tolerance * size);
}

Measured RecoilSum::sample(std::int64_t index, bool open) const {
  const State& state = *state_;
  const double u = state.request.sampling.at(index);
  const double turned = mode_phase_error(state.request.orbit, {Field::gravity, 2, 2}, u / 4);
  Measured rate = state.sum.at(index);
  rate.error += (open ? state.beyond() * state.envelope[index] : 0) +
                std::min(turned, 1.0) * state.exposure[index];
  return rate;
}

std::optional<RadiatedMomentum> RecoilSum::momentum(bool open) const {
  const State& state = *state_;
  if (state.integral.size() == 0) return std::nullopt;
  RadiatedMomentum own = state.integral.of(std::span(state.sum).subspan(state.samples));
  const double rest = open ? state.beyond() * state.total_envelope : 0;
  for (double* error : {&own.total.error, &own.whole.error, &own.size.error}) *error += rest;
  if (own.earlier) own.earlier->error += rest;
  return own;
}

}  // namespace rwz
