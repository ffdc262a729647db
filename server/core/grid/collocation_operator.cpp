#include "server/core/grid/collocation_operator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/core/math/band_matrix.hpp"
#include "server/core/math/fornberg.hpp"

namespace rwz {
namespace {

template <class Real>
class CollocationOperator final : public WaveOperator<Real> {
 public:
  using Complex = std::complex<Real>;

  // Row i differentiates over the `points` nodes around node i, or one more where that is lopsided.
  CollocationOperator(const Potential& potential, std::vector<Real> nodes, int points)
      : nodes_(std::move(nodes)), size_(static_cast<int>(nodes_.size())), points_(points) {
    const std::vector<long double> wide(nodes_.begin(), nodes_.end());
    for (int i = 0; i < size_; ++i) {
      const bool centred = i >= points / 2 && i + points / 2 < size_;
      Row& row = rows_.emplace_back(Row{around(i, centred ? points : points + 1), {}, {}});
      const long double sigma = wide[i];
      const auto weights = fornberg_weights<3>(
          std::span<const long double>(wide).subspan(row.nodes.first, row.nodes.count), sigma);
      for (const auto& [value, slope, curvature] : weights) {
        row.stiffness.push_back(value * potential(sigma) - sigma * (2 - 3 * sigma) * slope -
                                sigma * sigma * (1 - sigma) * curvature);
        row.drift.push_back((1 - 2 * sigma * sigma) * slope - 2 * sigma * value);
      }
    }
  }

  [[nodiscard]] std::span<const Real> nodes() const override { return nodes_; }
  [[nodiscard]] NodeRange stencil(int cut) const override { return around(cut, points_ + 1); }

  [[nodiscard]] Coupling<Real> coupling(int cut) const override {
    Coupling<Real> result{around(cut, 2 * points_), {}, {}};
    const auto [first, count] = result.nodes;
    for (int i = first; i < first + count; ++i) {
      for (int j = first; j < first + count; ++j) {
        result.stiffness.push_back(rows_[i].at(rows_[i].stiffness, j));
        result.drift.push_back(rows_[i].at(rows_[i].drift, j));
      }
    }
    return result;
  }

  [[nodiscard]] std::vector<Complex> respond(Complex shift,
                                             const StageForces<Real>& force) const override {
    std::vector<Complex> values(size_);
    std::copy(force.values.begin(), force.values.end(), values.begin() + force.nodes.first);
    factorise(shift).solve(values);
    return values;
  }

  [[nodiscard]] std::unique_ptr<Stepper<Real>> stepper(const HermiteRule<Real>& rule,
                                                       Real step) const override {
    return std::make_unique<CollocationStepper>(*this, rule, step);
  }

 private:
  struct Row {
    NodeRange nodes;
    std::vector<Real> stiffness, drift;

    [[nodiscard]] Real at(const std::vector<Real>& entries, int j) const {
      return j >= nodes.first && j < nodes.first + nodes.count ? entries[j - nodes.first] : 0;
    }
  };

  class CollocationStepper final : public Stepper<Real> {
   public:
    CollocationStepper(const CollocationOperator& grid, const HermiteRule<Real>& rule, Real step)
        : grid_(grid), start_(grid.size_), pull_(grid.size_), work_(grid.size_) {
      for (const HermiteStage<Real>& stage : rule) {
        stages_.push_back(
            {stage.root / step, stage.gain, stage.conjugate, grid.factorise(stage.root / step)});
      }
      this->boundary_stages_.resize(rule.size());
    }

    void advance(State<Real>& state, const StageForces<Real>& forces, Complex factor) override {
      for (size_t r = 0; r < stages_.size(); ++r) {
        const auto& [shift, gain, conjugate, factors] = stages_[r];
        if (!conjugate) start_from(state);
        for (int i = 0; i < grid_.size_; ++i)
          work_[i] = shift * start_.pi[i] * (1 + grid_.nodes_[i]) + pull_[i];
        for (int i = 0; i < forces.nodes.count; ++i)
          work_[forces.nodes.first + i] += forces.values[i * stages_.size() + r] * factor;
        factors.solve(work_);
        this->boundary_stages_[r] = {start_.psi.front() + work_.front(),
                                     start_.psi.back() + work_.back()};
        for (int i = 0; i < grid_.size_; ++i) {
          state.psi[i] += gain * work_[i];
          state.pi[i] += gain * (shift * work_[i] - start_.pi[i]);
        }
      }
    }

   private:
    void start_from(const State<Real>& state) {
      start_ = state;
      for (int i = 0; i < grid_.size_; ++i) {
        const Row& row = grid_.rows_[i];
        Complex sum = 0;
        for (int j = 0; j < row.nodes.count; ++j)
          sum -= state.psi[row.nodes.first + j] * row.stiffness[j];
        pull_[i] = sum;
      }
    }

    struct Stage {
      Complex shift, gain;
      bool conjugate;
      BandFactors<Real> factors;
    };
    const CollocationOperator& grid_;
    std::vector<Stage> stages_;
    State<Real> start_;                 // of the present pair
    std::vector<Complex> pull_, work_;  // the first is −K Ψ
  };

  [[nodiscard]] NodeRange around(int centre, int count) const {
    count = std::min(count, size_);
    return {std::clamp(centre - count / 2, 0, size_ - count), count};
  }

  [[nodiscard]] BandFactors<Real> factorise(Complex shift) const {
    return BandFactors<Real>(size_, std::min(points_, size_ - 1), [&](int i, int j) {
      const Row& row = rows_[i];
      return row.at(row.stiffness, j) - shift * row.at(row.drift, j) +
             (i == j ? shift * shift * (1 + nodes_[i]) : 0);
    });
  }

  std::vector<Real> nodes_;
  int size_, points_;
  std::vector<Row> rows_;
};

}  // namespace

template <class Real>
std::unique_ptr<WaveOperator<Real>> chebyshev_operator(const Potential& potential, int nodes) {
  std::vector<Real> sigma(nodes);
  for (int i = 0; i < nodes; ++i) {
    sigma[i] = std::pow(std::sin(std::numbers::pi_v<long double> * i / (2 * (nodes - 1))), 2);
  }
  return std::make_unique<CollocationOperator<Real>>(potential, std::move(sigma), nodes);
}

template <class Real>
std::unique_ptr<WaveOperator<Real>> finite_difference_operator(const Potential& potential,
                                                               int nodes) {
  std::vector<Real> sigma(nodes);
  for (int i = 0; i < nodes; ++i) sigma[i] = static_cast<Real>(i) / (nodes - 1);
  return std::make_unique<CollocationOperator<Real>>(potential, std::move(sigma), 5);
}

template std::unique_ptr<WaveOperator<double>> chebyshev_operator(const Potential&, int);
template std::unique_ptr<WaveOperator<Extended>> chebyshev_operator(const Potential&, int);
template std::unique_ptr<WaveOperator<double>> finite_difference_operator(const Potential&, int);
template std::unique_ptr<WaveOperator<Extended>> finite_difference_operator(const Potential&, int);

}  // namespace rwz
