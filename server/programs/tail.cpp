#include "rwz/errors.hpp"
#include "server/programs/cache_key.hpp"
#include "server/programs/messages.hpp"
#include "server/programs/program.hpp"
#include "server/programs/stored_result.hpp"
#include "server/programs/task_list.hpp"

namespace rwz::server {
namespace {

// What is left of the spec once all that a tail takes is removed must be nothing.
v1::JobSpec without_tau_max(v1::JobSpec spec) {
  spec.mutable_numerics()->clear_tau_max();
  v1::Numerics others = spec.numerics();
  others.clear_precision();
  if (others.ByteSizeLong() > 0 || spec.orbit().ByteSizeLong() > 0 || spec.has_lmax() ||
      spec.modes_size() > 0) {
    throw InvalidInput("a tail takes only l, field, parity, precision and tau_max");
  }
  return spec;
}

class TailProgram final : public Program {
 public:
  explicit TailProgram(const v1::JobSpec& spec) : request_(without_tau_max(spec)) {
    const v1::TailSpec::Parity parity = spec.tail().parity();
    require_range("parity", parity, 0, v1::TailSpec::PARITY_AXIAL);
    const bool has_parity = parity != v1::TailSpec::PARITY_UNSPECIFIED;
    if (has_parity && spec.field() == v1::FIELD_SCALAR)
      throw InvalidInput("parity applies to gravity, not to the scalar field");
    request_.field =
        has_parity || spec.field() == v1::FIELD_GRAVITY ? Field::gravity : Field::scalar;
    options_.equation = request_.field == Field::scalar        ? Equation::scalar
                        : parity == v1::TailSpec::PARITY_POLAR ? Equation::polar
                                                               : Equation::axial;
    options_.l = spec.tail().l();
    options_.precision = request_.precision;
    if (spec.numerics().has_tau_max()) options_.tau_max = spec.numerics().tau_max();
    validate(options_);
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = make_header("tail", request_, nullptr);
    v1::RequestedSettings& settings = *header.mutable_settings();
    settings.clear_tol();
    settings.clear_tol_scope();
    settings.set_initial_data("gaussian");
    settings.set_tau_max(options_.tau_max);
    header.mutable_conventions()->set_time_origin(
        "the pulse is exp(-1000 (sigma - 0.6)^2), at rest, at tau = 0");
    header.mutable_conventions()->clear_modes();
    return header;
  }

  [[nodiscard]] Workload workload() const override {
    return {1, 1, estimated_tail_seconds(options_)};
  }

  v1::Summary run(Run& run) const override {
    TaskList tasks(run, 1, [](size_t) { return 1.0; });
    const auto entry =
        run.ticket(tail_task(options_))->result([&](double fraction) { run.idle(fraction); });
    tasks.advance();
    v1::Event event;
    v1::Tail& tail = *event.mutable_tail() = parse_payload(entry->payload).tail();
    tail.set_l(options_.l);
    tail.set_potential(equation_name(options_.equation));
    tail.set_cached(run.was_cached(*entry));
    v1::Summary summary;
    summary.set_tolerance_met(tail.resolved());
    if (!tail.resolved()) {
      summary.add_warnings(
          "The tail is not resolved: the ringing or round-off hides it, so the indices are not "
          "Price's. The quasinormal frequency is not affected.");
    }
    run.emit(std::move(event));
    return summary;
  }

 private:
  Request request_;
  TailOptions options_;
};

}  // namespace

std::unique_ptr<const Program> tail_program(const v1::JobSpec& spec) {
  return std::make_unique<TailProgram>(spec);
}

}  // namespace rwz::server
