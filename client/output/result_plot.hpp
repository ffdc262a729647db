// The panels that go with each kind of result, and what they share.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <memory>

#include "client/output/figure.hpp"
#include "client/output/presentation.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

class ResultPlot {
 public:
  virtual ~ResultPlot() = default;
  virtual void add(const v1::Event& event) = 0;
  /// Adds the panels, and a note for anything that they leave out.
  virtual void finish(Figure& figure) = 0;
};

std::unique_ptr<ResultPlot> converge_plot();
std::unique_ptr<ResultPlot> flux_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> force_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> harmonic_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> memory_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> particle_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> path_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> portrait_plot(const v1::Header& header, Place place);
std::unique_ptr<ResultPlot> recoil_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> snapshot_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> spectrum_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> sweep_plot(const v1::Header& header);
std::unique_ptr<ResultPlot> tail_plot();
std::unique_ptr<ResultPlot> wave_plot(const v1::Header& header, Place place);

/// The symbol that a field's results are per unit of, in the notation of typeset().
inline std::string charge_of(const v1::Header& header) {
  return header.field() == "gravity" ? "$μ$" : "$q$";
}

/// What a mode is at infinity, in the same notation.
inline std::string strain_symbol(const v1::Header& header) {
  return header.field() == "gravity" ? "$r h_{ℓm}$" : "$r$ Φ_{$ℓm$}";
}

template <class Mode>
Label mode_label(const Mode& mode) {
  return with_minus_signs(fmt::format("({},{})", mode.l(), mode.m()));
}

inline double modulus_of(const v1::Complex& value) { return std::hypot(value.re(), value.im()); }

/// Noise is left out of a plot, as it is out of a table.
inline double if_sure(double value, double error) { return std::abs(value) > error ? value : NAN; }

}  // namespace rwz::client
