// The few of a job's modes that a plot has colours for.
#pragma once

#include <fmt/format.h>

#include <functional>
#include <map>
#include <string>

#include "client/output/figure.hpp"

namespace rwz::client {

/// It holds no more than are drawn, however many are added.
template <class Item>
class Strongest {
 public:
  /// One of size 0 is only counted.
  void add(double size, Item item) {
    if (!(size > 0)) return static_cast<void>(++zeros_);
    ++others_;
    items_.emplace(size, std::move(item));
    if (items_.size() > Curve::colours) items_.erase(std::prev(items_.end()));
  }

  [[nodiscard]] size_t size() const { return items_.size(); }
  /// There must be one.
  [[nodiscard]] const Item& front() const { return items_.begin()->second; }

  /// Calls visit(item, colour), the strongest first.
  template <class Visit>
  void for_each(Visit visit) const {
    int colour = 0;
    for (const auto& [size, item] : items_) visit(item, colour++);
  }

  /// Says what is left out, if anything is.
  void add_note(Figure& figure, const char* items = "modes") const {
    const size_t all = others_ + zeros_;
    if (others_ > size()) {
      figure.notes.emplace_back(fmt::format(
          "These are the {} strongest of {} {}. Name others with --mode.", size(), all, items));
    } else if (zeros_ > 0) {
      figure.notes.emplace_back(fmt::format(
          "Not drawn, being zero or lost in the error: {} of the {} {}.", zeros_, all, items));
    }
  }

 private:
  std::multimap<double, Item, std::greater<>> items_;
  size_t zeros_ = 0, others_ = 0;
};

}  // namespace rwz::client
