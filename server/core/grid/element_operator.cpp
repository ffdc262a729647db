#include "server/core/grid/element_operator.hpp"

#include <algorithm>
#include <array>
#include <new>

#include "server/core/grid/reference_element.hpp"

namespace rwz {
namespace {

// Uninitialised storage, aligned for the widest kernels.
template <class Real>
class Buffer {
 public:
  explicit Buffer(size_t size)
      : data_(static_cast<Real*>(::operator new(size * sizeof(Real), alignment))) {}
  [[nodiscard]] Real* data() const { return data_.get(); }
  Real& operator[](size_t index) const { return data()[index]; }

 private:
  static constexpr std::align_val_t alignment{64};
  struct Release {
    void operator()(Real* data) const { ::operator delete(data, alignment); }
  };
  std::unique_ptr<Real, Release> data_;
};

template <class Real>
kernels::Number<Real> number(std::complex<Real> z) {
  return {z.real(), z.imag()};
}

template <class Real>
class ElementOperator final : public WaveOperator<Real> {
 public:
  using Complex = std::complex<Real>;

  ElementOperator(const Potential& potential, std::span<const double> edges, int degree,
                  const kernels::Table<Real>& table)
      : table_(table),
        reference_(reference_element<Real>(degree)),
        degree_(degree),
        n_(degree + 1),
        count_(static_cast<int>(edges.size()) - 1),
        blocks_((count_ + table.lanes - 1) / table.lanes),
        nodes_(count_ * degree + 1),
        mass_(size(n_)),
        stiffness_(size(n_ * n_)),
        drift_(size(n_ * n_)) {
    const Buffer<Real> weights(8 * table.lanes);
    for (int block = 0; block < blocks_; ++block) assemble(potential, edges, block, weights.data());
    drift_[at(0, n_ * n_, entry(0, 0))] -= 0.5;
    drift_[at(count_ - 1, n_ * n_, entry(degree, degree))] -= 0.5;
  }

  [[nodiscard]] std::span<const Real> nodes() const override { return nodes_; }

  [[nodiscard]] NodeRange stencil(int cut) const override {
    return {(cut - 1) / degree_ * degree_, n_};
  }

  [[nodiscard]] Coupling<Real> coupling(int cut) const override {
    Coupling<Real> result{stencil(cut), std::vector<Real>(n_ * n_), std::vector<Real>(n_ * n_)};
    const size_t origin = at((cut - 1) / degree_, n_ * n_, 0);
    for (int i = 0; i < n_; ++i) {
      for (int j = 0; j < n_; ++j) {
        result.stiffness[i * n_ + j] = stiffness_[origin + entry(i, j) * table_.lanes];
        result.drift[i * n_ + j] = drift_[origin + entry(i, j) * table_.lanes];
      }
    }
    return result;
  }

  [[nodiscard]] std::vector<Complex> respond(Complex shift,
                                             const StageForces<Real>& force) const override {
    const Factorisation factorisation(*this, shift);
    const Buffer<Real> values = zero_field();
    for (int i = 0; i < n_; ++i) {
      const size_t place = at(force.nodes.first / degree_, 2 * n_, 2 * reference_.slot[i]);
      values[place] = force.values[i].real();
      values[place + table_.lanes] = force.values[i].imag();
    }
    std::vector<kernels::Number<Real>> ends(count_ + 1);
    table_.solve(elements(), factorisation.factors(), values.data(), ends.data());
    std::vector<Complex> result(nodes_.size());
    unpack(values, result);
    return result;
  }

  [[nodiscard]] std::unique_ptr<Stepper<Real>> stepper(const HermiteRule<Real>& rule,
                                                       Real step) const override {
    return std::make_unique<ElementStepper>(*this, rule, step);
  }

 private:
  class Factorisation {
   public:
    Factorisation(const ElementOperator& grid, Complex shift)
        : interior_(grid.size(2 * grid.n_ * grid.n_)), ends_(3 * (grid.count_ + 1)) {
      grid.table_.factor(grid.elements(), number(shift), factors());
    }
    [[nodiscard]] kernels::Factors<Real> factors() const {
      return {interior_.data(), ends_.data()};
    }

   private:
    Buffer<Real> interior_;
    Buffer<kernels::Number<Real>> ends_;
  };

  class ElementStepper final : public Stepper<Real> {
   public:
    ElementStepper(const ElementOperator& grid, const HermiteRule<Real>& rule, Real step)
        : grid_(grid),
          psi_(grid.zero_field()),
          pi_(grid.zero_field()),
          work_(grid.zero_field()),
          ends_(grid.count_ + 1),
          force_(grid.n_) {
      for (const HermiteStage<Real>& stage : rule) {
        if (!stage.conjugate) factorisations_.emplace_back(grid, stage.root / step);
        stages_.push_back({number(stage.root / step), number(stage.gain),
                           factorisations_.back().factors(), stage.conjugate});
      }
    }

    void advance(State<Real>& state, const StageForces<Real>& forces, Complex factor) override {
      grid_.pack(state.psi, psi_);
      grid_.pack(state.pi, pi_);
      const kernels::Force<Real> force{forces.nodes.first / grid_.degree_,
                                       forces.nodes.count > 0 ? force_.data() : nullptr};
      const Complex* values = forces.values.data();
      for (const kernels::Stage<Real>& stage : stages_) {
        for (int i = 0; i < forces.nodes.count; ++i) {
          force_[grid_.reference_.slot[i]] = number(*values++ * factor);
        }
        grid_.table_.stage(grid_.elements(), stage, force, psi_.data(), pi_.data(), work_.data(),
                           ends_.data());
      }
      grid_.unpack(psi_, state.psi);
      grid_.unpack(pi_, state.pi);
    }

   private:
    const ElementOperator& grid_;
    std::vector<Factorisation> factorisations_;
    std::vector<kernels::Stage<Real>> stages_;
    Buffer<Real> psi_, pi_, work_;
    std::vector<kernels::Number<Real>> ends_, force_;
  };

  // The length of a packed array with this many entries for each element, and a place in it.
  [[nodiscard]] size_t size(size_t entries) const { return entries * blocks_ * table_.lanes; }
  [[nodiscard]] size_t at(int element, size_t entries, int index) const {
    return (element / table_.lanes * entries + index) * table_.lanes + element % table_.lanes;
  }
  [[nodiscard]] int entry(int i, int j) const {
    return reference_.slot[i] * n_ + reference_.slot[j];
  }

  [[nodiscard]] kernels::Elements<Real> elements() const {
    return {n_, count_, blocks_, mass_.data(), stiffness_.data(), drift_.data()};
  }

  [[nodiscard]] Buffer<Real> zero_field() const {
    Buffer<Real> field(size(2 * n_));
    std::fill_n(field.data(), size(2 * n_), Real(0));
    return field;
  }

  // Calls visit(node, its real part in the packed field, its imaginary part) for every element.
  template <class Visit>
  void for_each_node(const Buffer<Real>& field, Visit visit) const {
    const ptrdiff_t lanes = table_.lanes;
    const int degree = degree_;
    for (int element = 0; element < count_; ++element) {
      Real* place = &field[at(element, 2 * n_, 0)];
      const int first = element * degree;
      for (int i = 1; i < degree; ++i, place += 2 * lanes) visit(first + i, place[0], place[lanes]);
      visit(first, place[0], place[lanes]);
      visit(first + degree, place[2 * lanes], place[3 * lanes]);
    }
  }
  void pack(const std::vector<Complex>& values, const Buffer<Real>& field) const {
    for_each_node(field, [from = values.data()](int node, Real& real, Real& imaginary) {
      real = from[node].real();
      imaginary = from[node].imag();
    });
  }
  void unpack(const Buffer<Real>& field, std::vector<Complex>& values) const {
    for_each_node(field, [to = values.data()](int node, Real real, Real imaginary) {
      to[node] = {real, imaginary};
    });
  }

  // Lanes beyond the last element repeat it, so that they hold a regular matrix.
  void assemble(const Potential& potential, std::span<const double> edges, int block,
                Real* weights) {
    const int lanes = table_.lanes;
    const auto element_in = [&](int lane) { return std::min(block * lanes + lane, count_ - 1); };
    for (int lane = 0; lane < lanes; ++lane) {
      // σ²(1−σ)/w and 1 − 2σ² as polynomials in x, where σ = c + w x; then the damping's weight.
      const Real left = edges[element_in(lane)];
      const Real w = (edges[element_in(lane) + 1] - left) / 2;
      const Real c = left + w;
      const std::array<Real, 8> terms{c * c * (1 - c) / w, c * (2 - 3 * c), w * (1 - 3 * c), -w * w,
                                      1 - 2 * c * c,       -4 * c * w,      -2 * w * w,      1};
      for (int k = 0; k < 8; ++k) weights[k * lanes + lane] = terms[k];
    }
    const size_t origin = at(block * lanes, n_ * n_, 0);
    table_.combine(n_ * n_, reference_.stiffness.data(), weights, &stiffness_[origin]);
    table_.combine(n_ * n_, reference_.drift.data(), weights + 4 * lanes, &drift_[origin]);
    for (int lane = 0; lane < lanes; ++lane) {
      const int element = element_in(lane);
      const Real left = edges[element];
      const Real right = edges[element + 1];
      for (int i = 0; i < n_; ++i) {
        const Real x = reference_.nodes[i];
        const Real sigma = (left * (1 - x) + right * (1 + x)) / 2;
        const Real weight = reference_.weights[i] * (right - left) / 2;
        nodes_[element * degree_ + i] = sigma;
        mass_[(block * n_ + reference_.slot[i]) * lanes + lane] = weight * (1 + sigma);
        stiffness_[origin + entry(i, i) * lanes + lane] += weight * potential(sigma);
      }
    }
  }

  const kernels::Table<Real>& table_;
  const ReferenceElement<Real>& reference_;
  int degree_, n_, count_, blocks_;
  std::vector<Real> nodes_;
  Buffer<Real> mass_, stiffness_, drift_;
};

}  // namespace

template <class Real>
std::unique_ptr<WaveOperator<Real>> element_operator(const Potential& potential,
                                                     std::span<const double> edges, int degree,
                                                     const kernels::Table<Real>& table) {
  return std::make_unique<ElementOperator<Real>>(potential, edges, degree, table);
}

template std::unique_ptr<WaveOperator<double>> element_operator(const Potential&,
                                                                std::span<const double>, int,
                                                                const kernels::Table<double>&);
template std::unique_ptr<WaveOperator<long double>> element_operator(
    const Potential&, std::span<const double>, int, const kernels::Table<long double>&);

}  // namespace rwz
