#include "server/programs/table_messages.hpp"

#include <fmt/format.h>

#include <array>

#include "server/programs/messages.hpp"

namespace rwz::server {
namespace {

struct ExtensionWords {
  const char* name;
  const char* motion;
};

const ExtensionWords& words_for(Extension extension) {
  static constexpr std::array<ExtensionWords, 4> words{{{"bound", "on a bound geodesic"},
                                                        {"unbound", "on an unbound geodesic"},
                                                        {"held", "held on a circle"},
                                                        {"plunge", "on a geodesic into the hole"}}};
  return words.at(static_cast<size_t>(extension));
}

std::string acceleration_note(const TableFacts& table, bool gravity) {
  if (table.acceleration <= table.acceleration_error) {
    return fmt::format(
        "the worldline is a geodesic as far as the table can tell: any acceleration "
        "is below {:.1e} of gravity's M/r^2",
        table.acceleration + table.acceleration_error);
  }
  return fmt::format(
      "the worldline is not a geodesic: its acceleration reaches {:.2e} of gravity's M/r^2. {}",
      table.acceleration,
      gravity ? "The field of whatever pushes it is left out, so gravitational results are "
                "ambiguous by "
                "about that part of themselves. This is an error of the model, and is not in the "
                "errors shown"
              : "The scalar field is exact on any worldline");
}

}  // namespace

void describe_table(const NamedOrbit& named, bool gravity, v1::Header& header) {
  const TableFacts& table = *named.orbit.table();
  v1::TrajectoryFacts& facts = *header.mutable_trajectory();
  facts.set_digest(named.digest);
  facts.set_rows(static_cast<std::int64_t>(table.rows));
  set_range(*facts.mutable_t(), table.times);
  set_range(*facts.mutable_u(), table.retarded_times);
  facts.set_acceleration(table.acceleration);
  facts.set_acceleration_error(table.acceleration_error);
  facts.set_past(words_for(table.past).name);
  facts.set_future(words_for(table.future).name);
  header.mutable_conventions()->add_notes(fmt::format(
      "the results rest on the table from t = {:.9g} to {:.9g}, which is u = {:.6g} to {:.6g}; "
      "before that the particle is {}, and after it {}",
      table.times.from, table.times.to, table.retarded_times.from, table.retarded_times.to,
      words_for(table.past).motion, words_for(table.future).motion));
  header.mutable_conventions()->add_notes(acceleration_note(table, gravity));
  if (table.acceleration > table.acceleration_error) {
    header.mutable_conventions()->add_notes(
        "for a few hundred M after the first row, the waves also depend on the motion before the "
        "table, which rwz has guessed. The errors shown do not count that guess; start the table "
        "earlier to avoid it");
  }
}

}  // namespace rwz::server
