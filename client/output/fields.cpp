#include "client/output/fields.hpp"

#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <cmath>
#include <string_view>

#include "server/support/json_string.hpp"

namespace rwz::client {
namespace {

bool is_text(const FieldDescriptor& field) {
  return field.cpp_type() == FieldDescriptor::CPPTYPE_STRING ||
         field.cpp_type() == FieldDescriptor::CPPTYPE_ENUM;
}

bool present(const Message& message, const FieldDescriptor& field) {
  return !field.has_presence() || message.GetReflection()->HasField(message, &field);
}

// STATE_RUNNING is "running".
std::string enum_word(std::string_view name) {
  std::string word(name.substr(name.find('_') + 1));
  for (char& c : word) c = static_cast<char>(std::tolower(c));
  return word;
}

// Doubles are the shortest text that reads back exactly.
std::string scalar_text(const Message& message, const FieldDescriptor& field) {
  const auto& reflection = *message.GetReflection();
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return fmt::to_string(reflection.GetDouble(message, &field));
    case FieldDescriptor::CPPTYPE_INT32:
      return fmt::to_string(reflection.GetInt32(message, &field));
    case FieldDescriptor::CPPTYPE_INT64:
      return fmt::to_string(reflection.GetInt64(message, &field));
    case FieldDescriptor::CPPTYPE_UINT32:
      return fmt::to_string(reflection.GetUInt32(message, &field));
    case FieldDescriptor::CPPTYPE_BOOL:
      return reflection.GetBool(message, &field) ? "true" : "false";
    case FieldDescriptor::CPPTYPE_ENUM:
      return enum_word(reflection.GetEnum(message, &field)->name());
    default:
      return reflection.GetString(message, &field);
  }
}

// The API repeats only messages, strings and finite doubles in what it returns.
std::string json_value(const Message& message, const FieldDescriptor& field) {
  const auto& reflection = *message.GetReflection();
  const bool nested = field.cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE;
  if (field.is_repeated()) {
    std::string text = "[";
    for (int i = 0; i < reflection.FieldSize(message, &field); ++i) {
      text += i > 0 ? ", " : "";
      text += nested ? json_object(reflection.GetRepeatedMessage(message, &field, i))
              : is_text(field)
                  ? server::json_string(reflection.GetRepeatedString(message, &field, i))
                  : fmt::to_string(reflection.GetRepeatedDouble(message, &field, i));
    }
    return text + "]";
  }
  if (nested) return json_object(reflection.GetMessage(message, &field));
  if (field.cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE &&
      !std::isfinite(reflection.GetDouble(message, &field)))
    return "null";
  return is_text(field) ? server::json_string(scalar_text(message, field))
                        : scalar_text(message, field);
}

bool is_plain_number(const std::string& text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  return error == std::errc() && stop == end && std::isfinite(value);
}

}  // namespace

std::string json_members(const Message& message, const FieldFilter& wanted) {
  std::string text;
  const auto& descriptor = *message.GetDescriptor();
  for (int i = 0; i < descriptor.field_count(); ++i) {
    const FieldDescriptor& field = *descriptor.field(i);
    if (!present(message, field) || (wanted && !wanted(field))) continue;
    text.append(text.empty() ? "\"" : ", \"")
        .append(field.name())
        .append("\": ")
        .append(json_value(message, field));
  }
  return text;
}

std::string json_object(const Message& message) { return "{" + json_members(message) + "}"; }

void flatten(const Message& message, std::vector<Cell>& cells, const FieldFilter& wanted,
             bool absent_too, const std::string& prefix) {
  const auto& descriptor = *message.GetDescriptor();
  for (int i = 0; i < descriptor.field_count(); ++i) {
    const FieldDescriptor& field = *descriptor.field(i);
    if (field.is_repeated() || (wanted && !wanted(field))) continue;
    const bool there = present(message, field);
    if (!there && !absent_too) continue;
    const std::string name = prefix + std::string(field.name());
    if (field.cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE) {
      const size_t first = cells.size();
      flatten(message.GetReflection()->GetMessage(message, &field), cells, wanted, absent_too,
              name + "_");
      for (size_t k = first; k < cells.size() && !there; ++k) cells[k].value.clear();
    } else {
      cells.push_back({name, there ? scalar_text(message, field) : "", is_text(field)});
    }
  }
}

std::string csv_cell(const std::string& value, bool text) {
  if (!text) return value;
  const size_t first = value.find_first_not_of(' ');
  const bool formula = first != std::string::npos &&
                       std::string_view("=+-@\t\r\n").find(value[first]) != std::string::npos &&
                       !is_plain_number(value);
  std::string cell = formula ? "'" : "";
  for (const char c : value) cell.append(c == '"' ? 2 : 1, c);
  // Some spreadsheets split at semicolons or tabs instead.
  return cell.find_first_of(",;\t\"\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

}  // namespace rwz::client
