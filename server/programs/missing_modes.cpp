#include "server/programs/missing_modes.hpp"

#include <set>
#include <utility>

#include "rwz/errors.hpp"
#include "server/programs/messages.hpp"
#include "server/support/job_share.hpp"

namespace rwz::server {
namespace {

// Follows a program through the cache, and ends it where it would have to compute.
class ProbingRun final : public Run, public TicketListener {
 public:
  ProbingRun(Scheduler& scheduler, const std::function<void()>& check)
      : scheduler_(scheduler), check_(check) {}

  // Nothing if the cache has all that it needs. Else the keys that it asked for.
  std::optional<std::vector<std::string>> probe(const Program& program) {
    keys_.clear();
    try {
      program.run(*this);
      return std::nullopt;
    } catch (const Miss&) {
      return std::move(keys_);
    }
  }

  std::unique_ptr<Ticket> ticket(Task task) override {
    keys_.push_back(task.key);
    return std::make_unique<Ticket>(scheduler_, std::move(task), Requester{}, this);
  }
  [[nodiscard]] int threads() const override { return 0; }
  void idle(double /*ahead*/) override { check_(); }
  void check() override { check_(); }
  [[nodiscard]] bool watched() const override { return false; }
  void emit(v1::Event /*event*/) override {}
  void progress(std::int64_t /*done*/, std::int64_t /*total*/) override {}
  bool was_cached(const storage::Entry& /*entry*/) override { return true; }

  void missed() override { throw Miss(); }
  void computed() override {}

 private:
  struct Miss : std::exception {};

  Scheduler& scheduler_;
  const std::function<void()>& check_;
  std::vector<std::string> keys_;
};

}  // namespace

bool is_cached(const Program& program, Scheduler& scheduler, const std::function<void()>& check) {
  return !ProbingRun(scheduler, check).probe(program);
}

void find_missing_shares(const v1::JobSpec& spec, const TrajectorySource& trajectories,
                         Scheduler& scheduler, const std::function<void()>& check,
                         const std::function<void(const MissingShare&)>& visit) {
  const bool splits =
      !spec.has_selfforce() && !spec.has_tail() && !spec.has_path() && !spec.has_memory();
  if (splits && !spec.has_lmax() && spec.modes().empty()) {
    throw InvalidInput(
        "a job can be shared out only if its modes are known beforehand: give --lmax or --mode");
  }
  ProbingRun run(scheduler, check);
  const std::unique_ptr<const Program> whole = make_program(spec, trajectories);
  const Workload workload = whole->workload();
  if (!splits) {
    if (auto keys = run.probe(*whole)) visit({0, std::nullopt, workload, std::move(*keys)});
    return;
  }
  const Request request(spec);
  v1::JobSpec share = without_modes(spec);
  v1::Mode& own = *share.add_modes();
  std::set<std::pair<int, int>> seen;
  for (int index = 0; index < std::ssize(request.modes); ++index) {
    const Mode& mode = request.modes[index];
    if (!seen.emplace(mode.l, std::abs(mode.m)).second) continue;
    set_mode(own, mode);
    const std::unique_ptr<const Program> program = make_program(share, trajectories);
    if (auto keys = run.probe(*program)) visit({index, own, program->workload(), std::move(*keys)});
  }
}

}  // namespace rwz::server
