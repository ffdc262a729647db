// What the brief table keeps of each kind of job.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "client/output/excerpt.hpp"
#include "client/output/result_tables.hpp"

namespace rwz::client {

struct Brief {
  /// One number of the answer.
  struct Figure {
    std::string name, value, meaning;
  };

  std::vector<Excerpt> excerpts = {};  ///< their notes belong to the answer
  bool whole = true;                   ///< false if they leave out more than they know of
  std::string title = {};              ///< of the figures
  std::vector<Figure> figures = {};
};

class Digest {
 public:
  virtual ~Digest() = default;
  /// Takes the events between the header and the summary. `tables` gives their usual rows.
  virtual void add(const v1::Event& event, ResultTables& tables) = 0;
  /// Once, and perhaps before the job has ended.
  virtual Brief result() = 0;
};

std::unique_ptr<Digest> flux_digest();
std::unique_ptr<Digest> force_digest();
std::unique_ptr<Digest> sweep_digest();
std::unique_ptr<Digest> series_digest(Place place);
std::unique_ptr<Digest> harmonics_digest();

/// Adds a figure for each of these columns that has a text.
void add_figures(const Row& row, Brief& brief);

}  // namespace rwz::client
