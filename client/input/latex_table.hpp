// The rows of a LaTeX table, as plain text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rwz::client {

/// Whether a line, without blanks at its ends, shows that its text is such a table.
bool is_latex(std::string_view line);

/// The rows in one line, with '&' between their fields. What is no row, such as a caption, becomes
/// a comment.
std::vector<std::string> latex_rows(std::string_view line);

}  // namespace rwz::client
