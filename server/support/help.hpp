// A program's --help. A pipe gets every flag. A terminal gets the main ones, within its width, and
// the rest with --help-all.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "server/support/command_docs.hpp"
#include "server/support/terminal.hpp"

namespace rwz::server {

/// Such as "rwz jobs watch".
inline std::string command_path(const CLI::App& app) {
  std::string path = app.get_name();
  for (const CLI::App* above = app.get_parent(); above != nullptr; above = above->get_parent())
    path.insert(0, above->get_name() + " ");
  return path;
}

class Help final : public CLI::FormatterBase {
 public:
  /// The main flags are those that are in no group, and those named here: as "--tol" for every
  /// command, or as "waveform --inclination".
  explicit Help(std::set<std::string> main_flags) : main_flags_(std::move(main_flags)) {}

  /// Gives `app`, and the commands that are added to it later, this help.
  static void install(CLI::App& app, std::set<std::string> main_flags) {
    app.formatter(std::make_shared<Help>(std::move(main_flags)));
    app.set_help_flag("-h,--help", "Print the help; on a terminal, only that of the main flags");
    app.set_help_all_flag("--help-all", "Print the help of every flag");
  }

  std::string make_help(const CLI::App* app, std::string /*name*/,
                        CLI::AppFormatMode mode) const override {
    const int width = terminal_width(stdout);
    std::vector<const CLI::Option*> main;
    std::vector<const CLI::Option*> others;
    std::string usage = "Usage: " + command_path(*app) + " [OPTIONS]";
    for (const CLI::Option* flag : listed_flags(*app)) {
      (is_main(*app, *flag) ? main : others).push_back(flag);
      if (flag->get_positional())
        usage += flag->get_required() ? " " + flag->get_name() : " [" + flag->get_name() + "]";
    }
    std::string commands;
    for (const CLI::App* command : listed_commands(*app))
      commands += entry(command->get_name(), command->get_description(), 13, width);
    std::string text = wrapped(app->get_description(), width) + usage +
                       (commands.empty() ? "\n" : " [COMMAND]\n\nSubcommands:\n" + commands);
    if (!main.empty()) text += "\nOptions:\n";
    for (const CLI::Option* flag : main) text += entry(*flag, width);
    const bool all = width == 0 || mode == CLI::AppFormatMode::All;
    text += all ? by_group(others, width) : pointer_to(others, *app, width);
    return text + footer(app->get_footer(), width);
  }

 private:
  static constexpr int flag_column = 26;
  static constexpr const char* no_group = "Options";

  [[nodiscard]] bool is_main(const CLI::App& app, const CLI::Option& flag) const {
    if (flag.get_name().starts_with("--help")) return false;
    return flag.get_group() == no_group || main_flags_.contains(flag.get_name()) ||
           main_flags_.contains(app.get_name() + " " + flag.get_name());
  }

  static std::string entry(const std::string& name, const std::string& text, int column,
                           int width) {
    const std::string indent(std::min(column, width > 0 ? width / 3 : column), ' ');
    if (name.size() + 3 > indent.size())
      return "  " + name + "\n" + (text.empty() ? "" : wrapped(text, width, indent, indent));
    return wrapped(text, width, fmt::format("  {:<{}}", name, indent.size() - 2), indent);
  }

  static std::string entry(const CLI::Option& flag, int width) {
    std::string name = flag.get_name(false, true);
    if (flag.get_positional()) name = flag.get_name();
    if (flag.get_expected_min() > 0 && !flag.get_positional()) name += " " + flag.get_type_name();
    std::string text = flag.get_description();
    if (!flag.get_default_str().empty()) text += " (" + flag.get_default_str() + ")";
    if (!flag.get_envname().empty()) text += " (" + flag.get_envname() + ")";
    if (flag.get_required() && !flag.get_positional()) text += "; required";
    return entry(name, text, flag_column, width);
  }

  static std::string group_of(const CLI::Option* flag) {
    return flag->get_group() == no_group ? "Help" : flag->get_group();
  }

  static std::vector<std::string> groups_of(const std::vector<const CLI::Option*>& flags) {
    std::vector<std::string> groups;
    for (const CLI::Option* flag : flags) {
      if (flag->get_group() != no_group && std::ranges::count(groups, flag->get_group()) == 0)
        groups.push_back(flag->get_group());
    }
    return groups;
  }

  static std::string by_group(const std::vector<const CLI::Option*>& flags, int width) {
    std::vector<std::string> groups = groups_of(flags);
    groups.emplace_back("Help");
    std::string text;
    for (const std::string& group : groups) {
      text += "\n" + group + ":\n";
      for (const CLI::Option* flag : flags)
        text += group_of(flag) == group ? entry(*flag, width) : "";
    }
    return text;
  }

  static std::string pointer_to(const std::vector<const CLI::Option*>& flags, const CLI::App& app,
                                int width) {
    const std::vector<std::string> groups = groups_of(flags);
    if (groups.empty()) return "";
    return "\n" + wrapped(fmt::format("{} --help-all has more flags, under: {}.", command_path(app),
                                      fmt::join(groups, ", ")),
                          width);
  }

  // An example, which is indented, can still be pasted once it is broken.
  static std::string footer(const std::string& given, int width) {
    if (given.empty()) return "";
    std::string text = "\n";
    for (const std::string& line : CLI::detail::split(given, '\n')) {
      if (!line.starts_with("  ") || width == 0 || text_width(line) <= width) {
        text += wrapped(line, width);
        continue;
      }
      const std::string broken = wrapped(line.substr(2), width - 2, "  ", "      ");
      text +=
          CLI::detail::find_and_replace(broken.substr(0, broken.size() - 1), "\n", " \\\n") + "\n";
    }
    return text;
  }

  std::set<std::string> main_flags_;
};

}  // namespace rwz::server
