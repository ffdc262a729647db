// The panels of a command that has its plot in a file of its own.
#pragma once

#include <memory>

#include "client/output/figure.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

class ResultPlot {
 public:
  virtual ~ResultPlot() = default;
  virtual void add(const v1::Event& event) = 0;
  /// Adds the panels.
  virtual void finish(Figure& figure) = 0;
};

std::unique_ptr<ResultPlot> sweep_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> harmonic_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> recoil_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> memory_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> force_plot(const v1::Header& header);

/// Null for any other command.
inline std::unique_ptr<ResultPlot> result_plot(const v1::Header& header) {
  if (header.command() == "sweep") return sweep_plot(header);
  if (header.command() == "harmonics") return harmonic_plot(header);
  if (header.command() == "selfforce") return force_plot(header);
  if (header.command() == "recoil") return recoil_plot(header);
  return header.command() == "memory" ? memory_plot(header) : nullptr;
}

/// The symbol that a field's results are per unit of.
inline std::string charge_of(const v1::Header& header) {
  return header.field() == "gravity" ? "μ" : "q";
}

}  // namespace rwz::client
