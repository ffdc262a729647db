// A self-force in brief: a few terms of its sum or a few of its times, and then the results.
#include <fmt/format.h>

#include "client/output/digest.hpp"
#include "client/output/orbit_text.hpp"

namespace rwz::client {
namespace {

class ForceDigest final : public Digest {
 public:
  void add(const v1::Event& event, ResultTables& tables) override {
    varies_ = force_varies(tables.header());
    if (event.has_metric()) {
      tables.print(event, metric_);
      with_metric_ = true;
    }
    if (event.has_encounter()) times_.notes = encounter_lines(event);
    if (const v1::SelfForceTerm& term = event.selfforce_term(); term.has_error()) {
      terms_.write(Row{{"l", 3, fmt::to_string(term.l()), Role::key}} +
                   estimate_columns(term.regularized(), term.error(), short_column));
    }
    if (!event.has_selfforce()) return;
    last_ = event.selfforce();
    ++count_;
    times_.write(Row{{"t", 9, fmt::format("{:.7g}", last_.t()), Role::key},
                     {"r", 7, fmt::format("{:.5g}", last_.r()), Role::key}} +
                 estimate_columns(last_, last_.error(), short_column));
  }

  Brief result() override {
    Brief brief{.whole = !last_.has_error()};
    if (count_ > 1) {
      brief.excerpts = {times_};
      brief.title = fmt::format("Over the orbit; the force is summed to l = {}:", last_.lmax());
    } else {
      Excerpt details = with_metric_ ? metric_ : terms_;
      details.notes = times_.notes;
      brief.excerpts = {details};
      brief.title = fmt::format(
          "{} to l = {}:", varies_ ? fmt::format("At t = {:.11g}, summed", last_.t()) : "Summed",
          last_.lmax());
      add_figures(estimate_columns(last_, last_.error()), brief);
    }
    if (!last_.has_rates()) return brief;
    const v1::SelfForce::Rates& rates = last_.rates();
    const v1::SelfForce::Rates& errors = last_.rates_error();
    add_figures({estimate_column("dE/dt", rates.energy(), errors.energy()),
                 estimate_column("dL/dt", rates.angular_momentum(), errors.angular_momentum())},
                brief);
    if (rates.has_e()) add_figures(rate_columns(rates, errors), brief);
    return brief;
  }

 private:
  Excerpt terms_{6};
  Excerpt metric_{4, Sheet::Choice::ends, 2};
  Excerpt times_{9, Sheet::Choice::spread, 2};
  bool varies_ = false;
  bool with_metric_ = false;
  v1::SelfForce last_;
  int count_ = 0;  // of times
};

}  // namespace

std::unique_ptr<Digest> force_digest() { return std::make_unique<ForceDigest>(); }

}  // namespace rwz::client
