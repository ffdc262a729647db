// The man page and the bash completion of a program, made from its own command line so that neither
// can fall behind it.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <string>
#include <vector>

namespace rwz::server {

inline std::vector<const CLI::App*> listed_commands(const CLI::App& app) {
  return app.get_subcommands([](const CLI::App* command) { return !command->get_group().empty(); });
}

inline std::vector<const CLI::Option*> listed_flags(const CLI::App& app) {
  return app.get_options([](const CLI::Option* flag) { return !flag->get_group().empty(); });
}

inline std::string roff_text(const std::string& text) {
  std::string result = "\\&";
  for (const char c : text)
    result += c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '\n' ? "\n.br\n\\&" : std::string(1, c);
  return result + "\n";
}

inline std::string man_sections(const CLI::App& app, const std::string& path) {
  std::string text = fmt::format(".SH \"{}\"\n{}", path, roff_text(app.get_description()));
  for (const CLI::Option* flag : listed_flags(app)) {
    if (flag->get_name().starts_with("--help")) continue;
    text += ".TP\n.B " + roff_text(flag->get_name(false, true) + " " + flag->get_type_name()) +
            roff_text(flag->get_description());
  }
  if (!app.get_footer().empty()) text += ".PP\n" + roff_text(app.get_footer());
  for (const CLI::App* command : listed_commands(app))
    text += man_sections(*command, path + " " + command->get_name());
  return text;
}

/// The cases of a `case` on "the commands so far/the word before", those for a flag's choices
/// first.
inline std::string completion_cases(const CLI::App& app, const std::string& path) {
  std::string text;
  std::vector<std::string> words;
  for (const CLI::App* command : listed_commands(app)) {
    text += completion_cases(*command, path + " " + command->get_name());
    words.push_back(command->get_name());
  }
  for (const CLI::Option* flag : listed_flags(app)) {
    for (const std::string& name : flag->get_lnames()) {
      words.push_back("--" + name);
      if (flag->get_expected_min() == 0) continue;
      std::string choices =
          flag->get_type_name().find('|') == std::string::npos ? "" : flag->get_type_name();
      std::replace(choices.begin(), choices.end(), '|', ' ');
      text += fmt::format("    '{}'*'/--{}') words='{}' ;;\n", path, name, choices);
    }
  }
  return text + fmt::format("    '{}'*) words='{}' ;;\n", path, fmt::join(words, " "));
}

/// Adds the unlisted flags that print them, which the build runs.
inline void add_documentation_flags(CLI::App& app) {
  const auto add = [&](const char* flag, const std::function<std::string()>& text) {
    app.add_flag_callback(flag,
                          [text] {
                            fmt::print("{}", text());
                            throw CLI::Success();
                          })
        ->group("");
  };
  add("--print-man-page", [&app] {
    return fmt::format(".TH {0} 1 \"\" \"{0} {1}\"\n.SH NAME\n{0} \\- {2}\n{3}", app.get_name(),
                       RWZ_VERSION, app.get_description().substr(app.get_name().size() + 2),
                       man_sections(app, app.get_name()));
  });
  add("--print-bash-completion", [&app] {
    return fmt::format(R"sh(_{0}() {{
  local words=
  case "{0} ${{COMP_WORDS[*]:1:COMP_CWORD-1}}/$3" in
{1}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _{0} {0}
)sh",
                       app.get_name(), completion_cases(app, app.get_name()));
  });
}

}  // namespace rwz::server
