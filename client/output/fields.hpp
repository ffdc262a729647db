// A message's fields as text, by reflection, so that the keys of JSON and the columns of CSV are
// the API's own names. Protobuf's JSON printer cannot stream one document, and quotes 64-bit
// numbers.
#pragma once

#include <google/protobuf/message.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/support/terminal.hpp"

namespace rwz::client {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using server::terminal_text;
using FieldFilter = std::function<bool(const FieldDescriptor&)>;

/// `"key": value` for each field that is present and wanted, with commas between. Zeros and false
/// are present unless the field is optional.
std::string json_members(const Message& message, const FieldFilter& wanted = {});
std::string json_object(const Message& message);

struct Cell {
  std::string name;  ///< the path of field names, joined by '_'
  std::string value;
  bool text = false;
};

/// Appends a cell for each singular field. With `absent_too`, one that is not present is empty.
void flatten(const Message& message, std::vector<Cell>& cells, const FieldFilter& wanted = {},
             bool absent_too = false, const std::string& prefix = "");

/// Quoted where CSV needs it; and text that a spreadsheet would run as a formula gets a leading '.
std::string csv_cell(const std::string& value, bool text);

}  // namespace rwz::client
