// The commands about a server, its jobs and its cache.
#include <memory>

#include "client/admin_commands.hpp"
#include "client/command_line.hpp"
#include "client/job_client.hpp"
#include "client/login.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

// What these commands' own arguments fill in.
struct Arguments {
  std::string name, file;
  int limit = 50;
  v1::ListEntriesRequest filter;
  v1::PruneRequest prune;
};
using Shared = std::shared_ptr<Arguments>;

CLI::App& add_command(CLI::App& parent, Invocation& in, const char* name, const char* help,
                      const std::function<void()>& run) {
  CLI::App& command = *parent.add_subcommand(name, help)->callback(run);
  add_where_flags(command, in.where);
  add_format_flag(command, in.presentation);
  return command;
}

void add_jobs(CLI::App& app, Invocation& in, const Shared& arguments) {
  const Format& format = in.presentation.format;
  CLI::App& jobs = *app.add_subcommand("jobs", "A server's jobs")->require_subcommand(1);
  jobs.footer(
      "Examples:\n  rwz flux --p 10 --e 0.9 --detach --name high-e\n  rwz jobs watch high-e "
      "--format json");
  CLI::App& list = add_command(jobs, in, "list", "The newest jobs",
                               [&, arguments] { list_jobs(in.where, format, arguments->limit); });
  integer_flag(list, "--limit", "N", "How many (50)", [arguments](int value) {
    require_range("limit", arguments->limit = value, 1, 1e9);
  });
  CLI::App& show = add_command(jobs, in, "show", "One job's state",
                               [&, arguments] { show_job(in.where, format, arguments->name); });
  CLI::App& watch = add_command(
      jobs, in, "watch", "Print a job's results, waiting for those still to come",
      [&, arguments] { in.status = watch_job(in.where, arguments->name, in.presentation); });
  add_plot_flag(watch, in.presentation);
  add_per_mode_flag(watch, in.presentation);
  add_waveform_view_flags(watch, in.presentation);
  CLI::App& cancel =
      add_command(jobs, in, "cancel", "End a job; its finished modes stay in the cache",
                  [&, arguments] { cancel_job(in.where, format, arguments->name); });
  for (CLI::App* command : {&show, &watch, &cancel})
    command->add_option("name", arguments->name, "The job")->required();
}

void add_prune(CLI::App& cache, Invocation& in, const Shared& arguments) {
  CLI::App& prune = add_command(cache, in, "prune", "Remove entries (admin)", [&, arguments] {
    prune_cache(in.where, in.presentation.format, arguments->prune);
  });
  prune.add_flag_callback(
      "--old-solvers", [arguments] { arguments->prune.set_old_solvers(true); },
      "Those of earlier solver versions");
  prune.add_flag_callback(
      "--damaged", [arguments] { arguments->prune.set_damaged(true); },
      "Those that fail verification");
  number_flag(prune, "--unused-days", "DAYS",
              "Those not used for this long, and jobs that ended that long ago",
              [arguments](double value) { arguments->prune.set_unused_days(value); });
  number_flag(prune, "--max-size", "SIZE", "The least recently used, down to a size such as 500MB",
              [arguments](double value) {
                require_range("max-size", value, 0, 1e18);
                arguments->prune.set_max_bytes(static_cast<std::int64_t>(value));
              })
      ->transform(CLI::AsSizeValue(true).description(""));
}

void add_cache(CLI::App& app, Invocation& in, const Shared& arguments) {
  const Format& format = in.presentation.format;
  CLI::App& cache = *app.add_subcommand("cache", "The stored results, in a file or on a server")
                         ->require_subcommand(1);
  cache.footer(
      "Examples:\n  rwz cache list --contains 'r=10 '\n  rwz cache export mine.sqlite --local\n  "
      "rwz cache import mine.sqlite");
  add_command(cache, in, "stats", "Size, and who computed how much",
              [&] { show_cache_stats(in.where, format); });
  CLI::App& list =
      add_command(cache, in, "list", "Every entry: who computed what, when, and at what cost",
                  [&, arguments] { list_cache(in.where, format, arguments->filter); });
  CLI::App& out = add_command(cache, in, "export", "Copy results into a new file", [&, arguments] {
    export_cache(in.where, arguments->filter, arguments->file);
  });
  for (CLI::App* command : {&list, &out}) {
    text_flag(*command, "--contains", "TEXT", "Only keys with this text",
              [arguments](const std::string& text) { arguments->filter.set_contains(text); });
    text_flag(*command, "--user", "NAME", "Only this user's",
              [arguments](const std::string& text) { arguments->filter.set_user(text); });
  }
  CLI::App& merge =
      add_command(cache, in, "import",
                  "Merge an export, a backup or another cache: all of it or nothing (admin)",
                  [&, arguments] { import_cache(in.where, format, arguments->file); });
  CLI::App& backup = add_command(
      cache, in, "backup", "Copy the whole file, with jobs and tokens, while it is in use (admin)",
      [&, arguments] { back_up_cache(in.where, arguments->file); });
  for (CLI::App* command : {&out, &merge, &backup})
    command->add_option("file", arguments->file, "An SQLite file")->required();
  add_command(cache, in, "verify", "Check the file and every checksum",
              [&] { verify_cache(in.where, format); });
  add_prune(cache, in, arguments);
}

}  // namespace

void add_service_commands(CLI::App& app, Invocation& in) {
  const auto arguments = std::make_shared<Arguments>();
  add_command(app, in, "status", "The service's version, load and cache", [&] {
    show_status(in.where, in.presentation.format);
  }).footer("Example:\n  rwz status --server 127.0.0.1:50551");
  add_jobs(app, in, arguments);
  add_cache(app, in, arguments);
  CLI::App& login =
      *app.add_subcommand("login", "Store a server's address and certificate, and your token")
           ->callback([&] { log_in(in.where); });
  login.add_option("server", in.where.server, "HOST:PORT")->required();
  add_credential_flags(login, in.where);
  login.footer(
      "The token is asked for, or read from standard input, so that it is in no process list.\n\n"
      "Example:\n  rwz login lab.example.org:50551 --cert server.crt");
  app.add_subcommand("logout", "Forget them")->callback(log_out);
}

}  // namespace rwz::client
