// Fluxes in brief: the sum of each l, or each mode if they are few, and then the total.
#include <fmt/format.h>

#include <map>
#include <set>

#include "client/output/digest.hpp"

namespace rwz::client {
namespace {

constexpr size_t most_flux_rows = 8;

// Adds to each number of `sum` the one of the same name, for the names that `names` has.
void add_by_name(Message& sum, const Message& term, const Message& names) {
  std::vector<const FieldDescriptor*> fields;
  names.GetReflection()->ListFields(names, &fields);
  for (const FieldDescriptor* field : fields) {
    const FieldDescriptor* own = sum.GetDescriptor()->FindFieldByName(field->name());
    sum.GetReflection()->SetDouble(
        &sum, own,
        sum.GetReflection()->GetDouble(sum, own) + term.GetReflection()->GetDouble(term, own));
  }
}

Row flux_row(Row keys, const v1::ModeFlux& flux) {
  return std::move(keys) + estimate_columns(flux, flux.error(), short_column) +
         Row{remark_column(flux.tolerance_met() ? "" : "missed")};
}

class FluxDigest final : public Digest {
 public:
  void add(const v1::Event& event, ResultTables& /*tables*/) override {
    if (event.has_flux()) add(event.flux());
    if (event.has_total()) add(event.total());
  }

  Brief result() override {
    Excerpt rows(most_flux_rows);
    if (counted_.size() <= most_flux_rows) {
      if (counted_.size() > 1 || !ended_) rows = modes_;
    } else {
      // In a job that broke off, the last l may lack its strongest modes.
      if (!ended_) by_l_.erase(last_l_);
      for (const auto& [l, sum] : by_l_)
        rows.write(flux_row({{"l", 3, fmt::to_string(l), Role::key}}, sum));
      brief_.whole = false;
    }
    brief_.excerpts = {rows};
    return brief_;
  }

 private:
  void add(const v1::ModeFlux& flux) {
    if (!counted_.emplace(flux.l(), std::abs(flux.m())).second) return;
    modes_.write(flux_row(mode_columns(flux), flux));
    cached_ += flux.cached() ? 1 : 0;
    const bool met =
        flux.tolerance_met() && (!by_l_.contains(flux.l()) || by_l_[flux.l()].tolerance_met());
    v1::ModeFlux& sum = by_l_[last_l_ = flux.l()];
    add_by_name(sum, flux, flux.error());
    add_by_name(*sum.mutable_error(), flux.error(), flux.error());
    sum.set_tolerance_met(met);
  }

  void add(const v1::TotalFlux& total) {
    ended_ = true;
    const size_t count = counted_.size();
    brief_.title =
        count == 1 ? fmt::format("Mode ({},{})", counted_.begin()->first, counted_.begin()->second)
                   : fmt::format("Sum of {} modes up to l = {}",
                                 count == 0 ? "the" : fmt::to_string(count), total.lmax());
    if (cached_ > 0)
      brief_.title +=
          cached_ == count ? ", from the cache" : fmt::format(", {} from the cache", cached_);
    brief_.title += total.has_remainder() ? "; the errors include the higher l:"
                    : count > 1           ? "; the errors leave out all other modes:"
                                          : ":";
    add_figures(estimate_columns(total, total.error()), brief_);
    if (total.rates().has_p())
      add_figures(rate_columns(total.rates(), total.rates_error()), brief_);
  }

  std::set<std::pair<int, int>> counted_;
  size_t cached_ = 0;
  int last_l_ = 0;
  bool ended_ = false;
  Excerpt modes_{most_flux_rows};
  std::map<int, v1::ModeFlux> by_l_;
  Brief brief_;
};

}  // namespace

std::unique_ptr<Digest> flux_digest() { return std::make_unique<FluxDigest>(); }

}  // namespace rwz::client
