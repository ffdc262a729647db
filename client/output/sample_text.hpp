// The samples of a long series as JSON and as CSV. The text is what fields.hpp would make of them,
// but each field is looked up once for the series, and not once for each of millions of samples.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/output/fields.hpp"

namespace rwz::client {

/// The fields of one kind of sample, which must all be doubles or messages of such.
class SampleLayout {
 public:
  explicit SampleLayout(const Message& prototype);

  /// Appends what json_object() gives.
  void append_json(const Message& sample, std::string& text) const;

  /// The path of each number, as flatten() names it, whether a sample has it or not.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  /// Sets one element for each of names(), which is empty where the sample has no such number.
  void read(const Message& sample, std::optional<double>* numbers) const;

 private:
  struct Member;
  [[nodiscard]] bool has(const Message& sample, const Member& member) const;

  const google::protobuf::Reflection* reflection_;
  std::vector<Member> members_;
  std::vector<std::string> names_;
};

struct SampleLayout::Member {
  const FieldDescriptor* field;
  bool optional;
  std::string key;  ///< with its quotes and its colon
  std::optional<SampleLayout> nested;
};

template <class Sample>
const SampleLayout& layout_of() {
  static const SampleLayout layout(Sample::default_instance());
  return layout;
}

/// One table of samples. The first decides the columns, and a later one leaves empty those that it
/// lacks.
class SampleTable {
 public:
  /// The columns named in `last` come after the others, in that order.
  explicit SampleTable(const SampleLayout& layout, std::vector<std::string> last = {})
      : layout_(layout), last_(std::move(last)), numbers_(layout.names().size()) {}

  /// Appends a line that starts with the cells of `lead`, which are numbers; and before the first,
  /// the heading.
  void append_row(const std::vector<Cell>& lead, const Message& sample, std::string& text);

 private:
  void choose_columns();

  const SampleLayout& layout_;
  std::vector<std::string> last_;
  std::vector<std::optional<double>> numbers_;
  std::vector<size_t> columns_;  // places in numbers_
};

}  // namespace rwz::client
