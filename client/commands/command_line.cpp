#include "client/commands/command_line.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "rwz/errors.hpp"
#include "server/service/server.hpp"

namespace rwz::client {
namespace {

[[noreturn]] void refuse_text(const std::string& flag, const std::string& text,
                              const std::string& rule) {
  throw InvalidInput(fmt::format("{} = {} is not allowed: it must be {}",
                                 flag.substr(flag.find_first_not_of('-')), text, rule));
}

}  // namespace

double parse_number(const std::string& flag, const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (*end == ':') refuse_text(flag, text, "one number; rwz sweep takes ranges of orbits");
  if (text.empty() || *end != '\0') refuse_text(flag, text, "a number, with a decimal point");
  return value;
}

int parse_integer(const std::string& flag, const std::string& text) {
  int value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(
      text.data() + std::min(text.find_first_not_of(" +"), text.size()), end, value);
  if (error != std::errc() || stop != end)
    refuse_text(flag, text, "a whole number of at most nine digits");
  return value;
}

CLI::Option* text_flag(CLI::App& command, const std::string& name, const std::string& type,
                       const std::string& help, const Setter& set) {
  return command.add_option_function<std::string>(name, set, help)->type_name(type);
}

CLI::Option* repeated_flag(CLI::App& command, const std::string& name, const std::string& type,
                           const std::string& help, const Setter& add) {
  const auto add_all = [add](const std::vector<std::string>& texts) {
    std::for_each(texts.begin(), texts.end(), add);
  };
  return command.add_option_function<std::vector<std::string>>(name, add_all, help)
      ->type_name(type)
      ->allow_extra_args(false);
}

CLI::Option* number_flag(CLI::App& command, const std::string& name, const std::string& type,
                         const std::string& help, const std::function<void(double)>& set) {
  return text_flag(command, name, type, help,
                   [=](const std::string& text) { set(parse_number(name, text)); });
}

CLI::Option* integer_flag(CLI::App& command, const std::string& name, const std::string& type,
                          const std::string& help, const std::function<void(int)>& set) {
  return text_flag(command, name, type, help,
                   [=](const std::string& text) { set(parse_integer(name, text)); });
}

CLI::Option* choice_flag(CLI::App& command, const std::string& name,
                         const std::vector<std::string>& words, const std::string& help,
                         const std::function<void(int)>& set) {
  return text_flag(command, name, fmt::to_string(fmt::join(words, "|")), help,
                   [=](const std::string& text) {
                     const auto found = std::find(words.begin(), words.end(), text);
                     if (found == words.end())
                       refuse_text(name, text, fmt::format("one of {}", fmt::join(words, ", ")));
                     set(static_cast<int>(found - words.begin()) + 1);
                   });
}

CLI::App& add_service_command(CLI::App& parent, Invocation& in, const char* name, const char* help,
                              const std::function<void()>& run) {
  CLI::App& command = *parent.add_subcommand(name, help)->callback(run);
  add_where_flags(command, in.where);
  add_format_flag(command, in.presentation);
  return command;
}

void hide_flags(CLI::App& command, std::initializer_list<const char*> names) {
  for (const char* name : names) command.get_option(name)->group("");
}

void add_credential_flags(CLI::App& command, Where& where) {
  text_flag(command, "--cert", "FILE", "The server's certificate, for TLS (RWZ_CERT)",
            [&](const std::string& text) { where.certificate = text; })
      ->group("Where");
  text_flag(command, "--token-file", "FILE", "A file that holds your token (or set RWZ_TOKEN)",
            [&](const std::string& text) { where.token_file = text; })
      ->group("Where");
}

void add_where_flags(CLI::App& command, Where& where) {
  const auto not_empty = [](const std::string& flag, const std::string& text) {
    if (text.empty()) refuse_text(flag, "\"\"", "a name");
    return text;
  };
  text_flag(command, "--server", "HOST:PORT",
            "The server (RWZ_SERVER); default: that of rwz login, or none",
            [&, not_empty](const std::string& text) { where.server = not_empty("server", text); })
      ->group("Where");
  command.add_flag("--local", where.local, "Use no server, even if one is set")->group("Where");
  text_flag(command, "--cache", "FILE",
            "Use no server, and this cache (RWZ_CACHE; default ~/.cache/rwz/cache.sqlite)",
            [&, not_empty](const std::string& text) { where.cache = not_empty("cache", text); })
      ->group("Where");
  integer_flag(
      command, "--threads", "N", "Threads when there is no server; default: every processor",
      [&](int value) { require_range("threads", where.threads = value, 1, server::max_threads); })
      ->group("Where");
  number_flag(
      command, "--reconnect", "SECONDS", "How long to wait for a server that is lost (600)",
      [&](double value) { require_range("reconnect", where.reconnect_seconds = value, 0, 1e7); })
      ->group("Where");
  add_credential_flags(command, where);
}

void add_format_flag(CLI::App& command, Presentation& presentation) {
  choice_flag(command, "--format", {"table", "csv", "json"}, "How to print the results (table)",
              [&](int choice) { presentation.format = static_cast<Format>(choice - 1); })
      ->group("Output");
}

void add_length_flags(CLI::App& command, Presentation& presentation) {
  CLI::Option* all = command.add_flag_callback(
      "--all", [&] { presentation.length = Length::all; },
      "Print every row of the table on a terminal too, as in a pipe");
  CLI::Option* brief = command.add_flag_callback(
      "--brief", [&] { presentation.length = Length::brief; },
      "Print a few rows and the answer in a pipe too, as on a terminal");
  all->group("Output");
  brief->group("Output")->excludes(all);
}

void add_total_flag(CLI::App& command, Presentation& presentation) {
  command.add_flag("--total", presentation.total, "Print the sum alone, without its modes")
      ->group("Output");
}

void add_plot_flag(CLI::App& command, Presentation& presentation) {
  text_flag(command, "--plot", "FILE", "Also draw them, as .png, .svg or .pdf",
            [&](const std::string& text) { presentation.plot = text; })
      ->group("Output");
}

void add_output_flag(CLI::App& command, Presentation& presentation, const std::string& kinds) {
  text_flag(command, "--output", "FILE", "Write the results here instead: " + kinds,
            [&](const std::string& text) { presentation.output = text; })
      ->group("Output");
}

void add_per_mode_flag(CLI::App& command, Presentation& presentation) {
  command
      .add_flag("--per-mode", presentation.per_mode,
                "In a sweep's CSV, a row for each mode instead of each orbit")
      ->group("Output");
}

void add_waveform_view_flags(CLI::App& command, Presentation& presentation) {
  choice_flag(command, "--at", {"infinity", "horizon", "particle"},
              "Whose waveform the table and the plot show (infinity)",
              [&](int choice) { presentation.place = static_cast<Place>(choice - 1); })
      ->group("Output");
  command
      .add_flag("--portrait", presentation.portrait, "Plot Pi against Psi instead of against time")
      ->group("Output");
}

}  // namespace rwz::client
