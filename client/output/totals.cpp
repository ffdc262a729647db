// --total: a job's sums without their modes.
#include <set>
#include <utility>

#include "client/output/output.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

void require_a_total(const v1::Header& header) {
  const std::set<std::string> summing{"flux", "spectrum", "recoil", "memory", "selfforce", "sweep"};
  if (!summing.contains(header.command()))
    throw InvalidInput("--total is not allowed: " + header.command() + " has no sum over modes");
  if (header.command() == "recoil" && header.orbit().has_apastron() && !header.has_inspiral())
    throw InvalidInput("--total is not allowed: an orbit that repeats has no total recoil");
}

class Totals final : public Output {
 public:
  explicit Totals(std::unique_ptr<Output> output) : output_(std::move(output)) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) require_a_total(event.header());
    if (event.has_flux() || event.has_spectrum() || event.has_recoil_term() || event.has_recoil() ||
        event.has_memory() || event.has_selfforce_term() || event.has_metric() ||
        event.has_harmonics())
      return;
    v1::Event own = event;
    if (own.has_header()) own.mutable_header()->clear_with_harmonics();
    if (own.has_sweep_row()) own.mutable_sweep_row()->clear_modes();
    output_->add(own);
  }
  void finish() override { output_->finish(); }
  void abandon(const std::string& reason) override { output_->abandon(reason); }

 private:
  std::unique_ptr<Output> output_;
};

}  // namespace

std::unique_ptr<Output> totals_alone(std::unique_ptr<Output> output) {
  return std::make_unique<Totals>(std::move(output));
}

}  // namespace rwz::client
