// What a mistyped word was probably meant to be.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rwz::server {

/// The known word that is nearest, if any is near: a slip or two away, or begun by `word`. Dashes
/// in front, case and underscores do not count. Of equals it gives the first.
std::optional<std::string> nearest_word(const std::string& word,
                                        const std::vector<std::string>& known);

}  // namespace rwz::server
