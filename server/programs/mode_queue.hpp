// A program's modes in order, with those ahead already queued so that every thread has work. A mode
// of an inspiral is several tasks, one for each segment, which are joined here.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "rwz/v1/stored.pb.h"
#include "server/programs/program.hpp"
#include "server/programs/request.hpp"
#include "server/programs/verdict.hpp"

namespace rwz::server {

struct SolvedMode {
  ModeSolution solution;
  v1::ModeSettings settings;
  bool cached = false;

  /// Sets what every message about one mode ends with.
  template <class Message>
  void describe(Message& message) const {
    message.set_cached(cached);
    message.set_tolerance_met(solution.tolerance_met());
    if (settings.nodes() > 0) *message.mutable_settings() = settings;
  }
};

class ModeQueue {
 public:
  /// Gives the next mode, or nothing at the end.
  using Source = std::function<std::optional<ModeRequest>()>;
  using ReadingSink = std::function<void(std::span<const Reading>)>;
  /// Returns whether it used the piece.
  using PieceSink = std::function<bool(const ModeSolution&)>;

  /// How far ahead to queue if every mode will be wanted. It bounds a job's memory.
  static size_t full_window(const Run& run) { return 128 + 8 * static_cast<size_t>(run.threads()); }

  ModeQueue(Run& run, Source source, size_t window);
  /// For request(0), …, request(count − 1).
  ModeQueue(Run& run, size_t count, std::function<ModeRequest(size_t)> request,
            std::optional<size_t> window = {});

  /// Queues what the window has room for.
  void fill();
  /// Waits for the next mode, which must exist. Readings from zero data go to `sink` as they come.
  SolvedMode next(const ReadingSink& sink = {});
  /// The same for signals. The sink gets each of a windowed orbit's pieces as it comes, and the
  /// mode is judged by those that it used. Any other orbit's solution is one piece, for all slices.
  SolvedMode next_in_pieces(const PieceSink& sink);
  /// Gives the next mode up. It must be queued, and be one task.
  void drop() { tickets_.pop_front(); }

 private:
  using PartSink = std::function<void(const v1::StoredResult&)>;
  struct Queued {
    std::unique_ptr<Ticket> ticket;
    size_t segment, segments;
  };

  /// Nothing at the end.
  std::optional<Queued> next_task();
  SolvedMode take(const PartSink& on_part);
  SolvedMode take_task(const Queued& task, const PartSink& on_part);

  Run& run_;
  Source source_;
  size_t window_;
  std::deque<Queued> tickets_;
  // The mode whose segments are being queued, their windows, and how many are in the queue.
  std::optional<ModeRequest> split_;
  std::vector<Interval> windows_;
  size_t queued_ = 0;
};

}  // namespace rwz::server
