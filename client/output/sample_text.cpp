#include "client/output/sample_text.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

namespace rwz::client {
namespace {

void append_number(double value, std::string& text) {
  std::array<char, 32> digits;  // the longest double takes 24
  const char* end = fmt::format_to(digits.data(), FMT_COMPILE("{}"), value);
  text.append(digits.data(), end - digits.data());
}

}  // namespace

SampleLayout::SampleLayout(const Message& prototype) : reflection_(prototype.GetReflection()) {
  const auto& descriptor = *prototype.GetDescriptor();
  for (int i = 0; i < descriptor.field_count(); ++i) {
    const FieldDescriptor* field = descriptor.field(i);
    const bool nested = field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE;
    if (field->is_repeated() || (!nested && field->cpp_type() != FieldDescriptor::CPPTYPE_DOUBLE))
      throw std::logic_error(std::string(field->full_name()) + " cannot be part of a sample");
    const std::string own_name(field->name());
    Member member{field, field->has_presence(), '"' + own_name + "\": ", std::nullopt};
    if (nested) {
      member.nested.emplace(reflection_->GetMessage(prototype, field));
      for (const std::string& name : member.nested->names())
        names_.emplace_back(own_name).append("_").append(name);
    } else {
      names_.push_back(own_name);
    }
    members_.push_back(std::move(member));
  }
}

bool SampleLayout::has(const Message& sample, const Member& member) const {
  return !member.optional || reflection_->HasField(sample, member.field);
}

void SampleLayout::append_json(const Message& sample, std::string& text) const {
  text += '{';
  bool first = true;
  for (const Member& member : members_) {
    if (!has(sample, member)) continue;
    if (!std::exchange(first, false)) text += ", ";
    text += member.key;
    if (member.nested) {
      member.nested->append_json(reflection_->GetMessage(sample, member.field), text);
    } else if (const double value = reflection_->GetDouble(sample, member.field);
               std::isfinite(value)) {
      append_number(value, text);
    } else {
      text += "null";
    }
  }
  text += '}';
}

void SampleLayout::read(const Message& sample, std::optional<double>* numbers) const {
  for (const Member& member : members_) {
    const size_t count = member.nested ? member.nested->names().size() : 1;
    if (!has(sample, member)) {
      std::fill_n(numbers, count, std::nullopt);
    } else if (member.nested) {
      member.nested->read(reflection_->GetMessage(sample, member.field), numbers);
    } else {
      *numbers = reflection_->GetDouble(sample, member.field);
    }
    numbers += count;
  }
}

void SampleTable::choose_columns() {
  for (size_t k = 0; k < numbers_.size(); ++k) {
    if (numbers_[k]) columns_.push_back(k);
  }
  for (const std::string& name : last_) {
    std::stable_partition(columns_.begin(), columns_.end(),
                          [&](size_t column) { return layout_.names()[column] != name; });
  }
}

void SampleTable::append_row(const std::vector<Cell>& lead, const Message& sample,
                             std::string& text) {
  layout_.read(sample, numbers_.data());
  if (columns_.empty()) {
    choose_columns();
    for (const Cell& cell : lead) text += cell.name + ',';
    for (const size_t column : columns_) text += layout_.names()[column] + ',';
    text.back() = '\n';
  }
  for (const Cell& cell : lead) text.append(cell.value).push_back(',');
  for (const size_t column : columns_) {
    if (const std::optional<double>& number = numbers_[column]) append_number(*number, text);
    text += ',';
  }
  text.back() = '\n';
}

}  // namespace rwz::client
