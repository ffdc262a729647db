#include "server/support/spelling.hpp"

#include <algorithm>
#include <cctype>

namespace rwz::server {
namespace {

constexpr size_t least_prefix = 3;

std::string bare_word(std::string word) {
  word.erase(0, word.find_first_not_of('-'));
  for (char& c : word)
    c = c == '_' ? '-' : static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return word;
}

// How many letters must be added, dropped, changed, or swapped with their neighbour.
size_t slips_between(const std::string& a, const std::string& b) {
  std::vector<std::vector<size_t>> slips(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& own = slips[i][j] = std::max(i, j);
      if (i == 0 || j == 0) continue;
      own = std::min({slips[i - 1][j] + 1, slips[i][j - 1] + 1,
                      slips[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        own = std::min(own, slips[i - 2][j - 2] + 1);
    }
  }
  return slips.back().back();
}

}  // namespace

std::optional<std::string> nearest_word(const std::string& word,
                                        const std::vector<std::string>& known) {
  const std::string typed = bare_word(word);
  std::optional<std::string> best;
  size_t fewest = 1 + std::min<size_t>((typed.size() + 1) / 3, 2);
  for (const std::string& candidate : known) {
    const std::string own = bare_word(candidate);
    const bool begun = std::min(typed.size(), own.size()) >= least_prefix &&
                       (own.starts_with(typed) || typed.starts_with(own));
    const size_t slips = std::min(slips_between(typed, own), begun ? 1 : fewest);
    if (slips >= fewest) continue;
    fewest = slips;
    best = candidate;
  }
  // A name of one letter may have been spelt out, as --eccentricity for --e.
  for (const std::string& candidate : known) {
    if (!best && typed.size() > 1 && bare_word(candidate) == typed.substr(0, 1)) best = candidate;
  }
  return best;
}

}  // namespace rwz::server
