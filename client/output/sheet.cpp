#include "client/output/sheet.hpp"

#include <algorithm>
#include <utility>

#include "server/support/terminal.hpp"

namespace rwz::client {
namespace {

using server::text_width;
using Columns = std::vector<size_t>;

constexpr int gap = 2;
constexpr int least_prose_width = 24;  // with less room, it starts on a line of its own
constexpr const char* prose_indent = "    ";

// Blanks after each number of a column line up the errors that some have, and blanks before them
// the signs.
void align_numbers(std::vector<Row>& rows, size_t column) {
  const auto split = [&](const Row& row) {
    const std::string& text = row[column].text;
    const size_t error = text.starts_with('<') ? 0 : std::min(text.find(" ±"), text.size());
    return std::pair(text.substr(0, error), text.substr(error));
  };
  int widest = 0;
  for (const Row& row : rows)
    widest = std::max(widest, row.empty() ? 0 : text_width(split(row).second));
  for (Row& row : rows) {
    if (!row.empty() && row[column].text == "0") row[column].text.append(widest, ' ');
  }
}

class Layout {
 public:
  Layout(Row columns, std::vector<Row> rows, int width)
      : columns_(std::move(columns)), rows_(std::move(rows)), width_(width) {
    for (size_t k = 0; k < columns_.size(); ++k) {
      if (columns_[k].width > 0) align_numbers(rows_, k);
      int widest = 0;
      for (Row& row : rows_) {
        if (row.empty()) continue;
        std::string& text = row[k].text = server::terminal_text(row[k].text);
        if (columns_[k].width < 0 && columns_[k].role != Role::prose)
          text = server::clipped(text, width / 2);
        widest = std::max(widest, text_width(text));
      }
      columns_[k].text = server::clipped(server::terminal_text(columns_[k].name), width / 2);
      // A column that is empty all the way down is left out.
      widths_.push_back(widest == 0 ? 0 : std::max(widest, text_width(columns_[k].text)));
    }
  }

  // The columns of each table.
  [[nodiscard]] std::vector<Columns> tables() const {
    Columns keys;
    std::vector<Columns> groups;
    for (size_t k = 0; k < columns_.size(); ++k) {
      const Role role = columns_[k].role;
      if (widths_[k] == 0) continue;
      if (role != Role::key && (role != Role::joined || groups.empty())) groups.emplace_back();
      (role == Role::key ? keys : groups.back()).push_back(k);
    }
    std::stable_partition(groups.begin(), groups.end(), [&](const Columns& group) {
      return columns_[group.front()].role != Role::minor;
    });
    std::vector<Columns> all{keys};
    const auto place = [&](const Columns& group) {
      if (all.back() != keys && width_of(all.back()) + width_of(group) > width_ + gap)
        all.push_back(keys);
      all.back().insert(all.back().end(), group.begin(), group.end());
    };
    for (const Columns& group : groups) {
      if (width_of(keys) + width_of(group) <= width_ + gap) {
        place(group);
      } else {
        for (const size_t k : group) place({k});
      }
    }
    for (Columns& table : all) std::ranges::sort(table);
    return all;
  }

  [[nodiscard]] std::string text(const Columns& table) const {
    std::string lines = line(table, columns_, true);
    for (const Row& row : rows_) lines += row.empty() ? "...\n" : line(table, row, false);
    return lines;
  }

 private:
  // With a gap after each. Prose needs no room, as it can run on.
  [[nodiscard]] int width_of(const Columns& table) const {
    int sum = 0;
    for (const size_t k : table) sum += columns_[k].role == Role::prose ? 0 : widths_[k] + gap;
    return sum;
  }

  [[nodiscard]] std::string line(const Columns& table, const Row& row, bool heading) const {
    std::string text;
    std::string below;
    for (const size_t k : table) {
      const int used = text_width(text);
      const std::string padding(std::max(widths_[k] - text_width(row[k].text), 0), ' ');
      if (columns_[k].role != Role::prose) {
        text += (columns_[k].width < 0 ? row[k].text + padding : padding + row[k].text) + "  ";
      } else if (width_ - used >= std::min(least_prose_width, widths_[k])) {
        return server::wrapped(row[k].text, width_, text, std::string(used, ' '));
      } else if (!heading) {
        below = server::wrapped(row[k].text, width_, prose_indent, prose_indent);
      }
    }
    return text.substr(0, text.find_last_not_of(' ') + 1) + "\n" + below;
  }

  Row columns_;  // whose text is the heading
  std::vector<Row> rows_;
  int width_;
  std::vector<int> widths_;
};

}  // namespace

bool Sheet::takes(const Row& row) const {
  return count_ == 0 || std::ranges::equal(row, last_, {}, &Column::name, &Column::name);
}

void Sheet::add(const Row& row) {
  last_ = row;
  if (count_++ % stride_ == 0) rows_.push_back(row);
  if (rows_.size() < 4 * most_rows_) return;
  if (choice_ == Choice::ends) {
    const auto kept = static_cast<std::ptrdiff_t>(most_rows_);
    rows_.erase(rows_.begin() + kept, rows_.end() - kept);
    return;
  }
  for (size_t k = 1; 2 * k < rows_.size(); ++k) rows_[k] = std::move(rows_[2 * k]);
  rows_.resize(rows_.size() / 2);
  stride_ *= 2;
}

std::vector<Row> Sheet::shown() const {
  if (count_ <= most_rows_) return rows_;
  std::vector<Row> rows;
  if (choice_ == Choice::ends) {
    const auto last = static_cast<std::ptrdiff_t>(most_rows_ / 2);
    rows.assign(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(most_rows_) - last);
    rows.emplace_back();
    rows.insert(rows.end(), rows_.end() - last, rows_.end());
    return rows;
  }
  const size_t step = (rows_.size() + most_rows_ - 2) / (most_rows_ - 1);
  for (size_t k = 0; k < rows_.size() && k * stride_ + 1 < count_; k += step)
    rows.push_back(rows_[k]);
  rows.push_back(last_);
  return rows;
}

Sheet::Text Sheet::text(int width, size_t least_tables) const {
  if (count_ == 0) return {};
  const Layout layout(last_, shown(), width);
  std::vector<Columns> tables = layout.tables();
  Text text{.lines = "", .whole = count_ <= most_rows_};
  const size_t room = std::max(least_tables, (most_rows_ + 2) / (std::min(count_, most_rows_) + 2));
  if (tables.size() > room) {
    tables.resize(room);
    text.whole = false;
  }
  for (const Columns& table : tables)
    text.lines += (text.lines.empty() ? "" : "\n") + layout.text(table);
  return text;
}

}  // namespace rwz::client
