#include "server/programs/mode_queue.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/programs/stored_result.hpp"

namespace rwz::server {

ModeQueue::ModeQueue(Run& run, Source source, size_t window)
    : run_(run), source_(std::move(source)), window_(window) {}

ModeQueue::ModeQueue(Run& run, size_t count, std::function<ModeRequest(size_t)> request,
                     std::optional<size_t> window)
    : ModeQueue(
          run,
          [count, request = std::move(request), index = size_t{0}]() mutable {
            return index < count ? std::optional(request(index++)) : std::nullopt;
          },
          window.value_or(full_window(run))) {}

std::optional<ModeQueue::Queued> ModeQueue::next_task() {
  if (queued_ == windows_.size()) {
    if (!(split_ = source_())) return std::nullopt;
    windows_ = segment_windows(split_->options);
    queued_ = 0;
  }
  ModeRequest& request = split_.value();
  if (windows_.empty()) return Queued{run_.ticket(mode_task(request)), 0, 1};
  request.options.window = windows_[queued_];
  return Queued{run_.ticket(mode_task(request)), queued_++, windows_.size()};
}

void ModeQueue::fill() {
  // A watcher only follows: the job's own run is ahead of it.
  const size_t window = run_.threads() > 0 ? window_ : 1;
  std::vector<Ticket*> fresh;
  bool last = false;
  while (!last && tickets_.size() < window) {
    std::optional<Queued> task = next_task();
    last = !task;
    if (task) fresh.push_back(tickets_.emplace_back(std::move(*task)).ticket.get());
  }
  if (run_.threads() == 0) return;
  // Modes get dearer with m. Ending on cheap ones lets the threads finish together.
  const ptrdiff_t ending = std::min<ptrdiff_t>(3 * run_.threads(), std::ssize(fresh) / 3);
  if (last && run_.threads() > 1) std::reverse(fresh.end() - ending, fresh.end());
  for (Ticket* ticket : fresh) ticket->prefetch();
}

SolvedMode ModeQueue::next(const ReadingSink& sink) {
  if (!sink) return take({});
  return take([&](const v1::StoredResult& part) { sink(readings_of(part)); });
}

SolvedMode ModeQueue::next_in_pieces(const PieceSink& sink) {
  std::optional<ModeSolution> used;
  SolvedMode solved = take([&](const v1::StoredResult& part) {
    run_.check();
    const ModeSolution piece = solution_of(part);
    if (!used) used.emplace();
    if (sink(piece)) used->take_worst(piece);
  });
  if (used) {
    solved.solution = std::move(*used);
  } else {
    solved.solution.slices = {-HUGE_VAL, HUGE_VAL};
    sink(solved.solution);
  }
  return solved;
}

SolvedMode ModeQueue::take(const PartSink& on_part) {
  SolvedMode whole;
  for (bool over = false; !over;) {
    run_.check();
    fill();
    const Queued task = std::move(tickets_.at(0));
    tickets_.pop_front();
    SolvedMode solved = take_task(task, on_part);
    if (task.segment > 0) {
      solved.solution.take_worst(whole.solution);
      accumulate(solved.solution.fluxes, whole.solution.fluxes);
      solved.cached = solved.cached && whole.cached;
      solved.settings.set_steps(solved.settings.steps() + whole.settings.steps());
    }
    whole = std::move(solved);
    over = task.segment + 1 == task.segments;
  }
  return whole;
}

SolvedMode ModeQueue::take_task(const Queued& task, const PartSink& on_part) {
  const std::unique_ptr<Ticket>& ticket = task.ticket;
  const Ticket::Idle idle = [&](double fraction) {
    double ahead =
        (static_cast<double>(task.segment) + fraction) / static_cast<double>(task.segments);
    for (const Queued& later : tickets_)
      ahead += later.ticket->fraction() / static_cast<double>(later.segments);
    run_.idle(ahead);
  };
  const auto count_parts = [](const std::string& payload) {
    return parse_payload(payload).parts();
  };
  for (int index = 0; on_part; ++index) {
    const std::optional<std::string> part = ticket->part(index, count_parts, idle);
    if (!part) break;
    on_part(parse_payload(*part));
  }
  const auto entry = ticket->result(idle);
  const v1::StoredResult stored = parse_payload(entry->payload);
  return {solution_of(stored), stored.settings(), run_.was_cached(*entry)};
}

}  // namespace rwz::server
