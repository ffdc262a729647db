// A table of any size as a row of blocks of whole lines, so that little of its text is in memory.
#pragma once

#include <cstdint>
#include <istream>
#include <string>

#include "client/input/table_markup.hpp"

namespace rwz::client {

class TextBlocks {
 public:
  /// `input` must outlive it.
  explicit TextBlocks(std::istream& input, size_t block_bytes = 1 << 20)
      : input_(input), block_bytes_(block_bytes) {}

  /// Moves on to the next block, decoded as by decode_text(); false at the end. A table with markup
  /// is one block. Throws InvalidInput.
  bool next();

  [[nodiscard]] const PlainTable& block() const { return block_; }
  /// The number of lines before the block.
  [[nodiscard]] std::int64_t lines_before() const { return lines_before_; }

 private:
  std::string take_lines();
  std::string take_text();
  void undo_markup();

  std::istream& input_;
  size_t block_bytes_;
  std::string rest_;      // bytes that are read, and in no block yet
  std::string line_end_;  // in the text's encoding
  PlainTable block_;
  std::int64_t lines_before_ = 0;
};

}  // namespace rwz::client
