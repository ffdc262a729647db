// Reads a program's command line, and explains one that it cannot read.
#pragma once

#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "server/support/help.hpp"
#include "server/support/spelling.hpp"

namespace rwz::server {

/// The arguments, with `help COMMAND` turned into `COMMAND --help`.
inline std::vector<std::string> arguments_of(int argc, char** argv) {
  std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  if (words.empty() || words.front() != "help") return words;
  words.erase(words.begin());
  words.emplace_back("--help");
  return words;
}

/// About the first word that `command` does not know.
inline std::string unknown_word(const CLI::App& command, const std::string& given) {
  const bool is_flag =
      given.size() > 1 && given[0] == '-' && given.find_first_of("0123456789.") != 1;
  const std::string word = is_flag ? given.substr(0, given.find('=')) : given;
  std::vector<std::string> known;
  for (const CLI::App* below : listed_commands(command)) known.push_back(below->get_name());
  const bool is_command = !is_flag && !known.empty();
  for (const CLI::App* own = &command; own != nullptr;
       own = own->get_fallthrough() ? own->get_parent() : nullptr) {
    for (const CLI::Option* flag : listed_flags(*own)) {
      for (const std::string& name : flag->get_lnames()) known.push_back("--" + name);
    }
  }
  const std::string text = is_flag      ? "there is no flag " + word
                           : is_command ? "there is no command " + word
                                        : '"' + word + "\" was not expected, as it follows no flag";
  if (const std::optional<std::string> meant = nearest_word(word, known))
    return text + "; did you mean " + *meant + "?";
  return text + ".";
}

/// Runs the command. If it does not come to that, returns the exit status: 0 after the help or the
/// version, and 2 after a mistake.
inline std::optional<int> parse_and_run(CLI::App& app, std::vector<std::string> words) {
  try {
    std::ranges::reverse(words);  // as CLI11 wants them
    app.parse(words);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    const CLI::App* command = &app;
    while (command->remaining().empty() && !command->get_subcommands().empty())
      command = command->get_subcommands().front();
    std::vector<std::string> unknown = command->remaining();
    std::erase(unknown, "--");
    // `help flx` names no command that there is help for.
    const bool lost =
        !unknown.empty() && !unknown.front().starts_with('-') && !listed_commands(*command).empty();
    if (error.get_exit_code() == 0 && !lost) return app.exit(error);
    std::vector<std::string> below;
    for (const CLI::App* own : listed_commands(*command)) below.push_back(own->get_name());
    const std::string fault =
        !unknown.empty() ? unknown_word(*command, unknown.front())
        : command->get_require_subcommand_min() > 0
            ? fmt::format("name one of its commands: {}.", fmt::join(below, ", "))
            : error.what();
    tell("{}: {}\nSee {} --help.", command_path(*command), terminal_text(fault),
         command_path(*command));
    return 2;
  }
}

}  // namespace rwz::server
