#include "server/core/grid/element_operator.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "server/core/grid/element_matrices.hpp"

namespace rwz {
namespace {

template <class Real>
class ElementOperator final : public WaveOperator<Real> {
 public:
  using Complex = std::complex<Real>;

  ElementOperator(const Potential& potential, std::span<const double> edges, int degree,
                  const kernels::Table& table)
      : table_(table),
        matrices_(potential, edges, degree, table),
        degree_(degree),
        n_(degree + 1),
        psi_(zero_field()),
        pi_(zero_field()),
        scratch_(matrices_.size(kernels::scratch_entries<Word> * n_)) {}

  [[nodiscard]] std::span<const Real> nodes() const override { return matrices_.nodes(); }

  [[nodiscard]] NodeRange stencil(int cut) const override {
    return {(cut - 1) / degree_ * degree_, n_};
  }

  [[nodiscard]] Coupling<Real> coupling(int cut) const override {
    return matrices_.of_element((cut - 1) / degree_);
  }

  [[nodiscard]] std::vector<Complex> respond(Complex shift,
                                             const StageForces<Real>& force) const override {
    const Factorisation factorisation(*this, shift);
    std::vector<kernels::Sides<Word>> values(n_);
    for (int i = 0; i < n_; ++i) values[i].own = kernels::word(force.values[i]);
    kernels::operations<Real>(table_).respond(
        matrices_.elements(), {kernels::word(shift), {}, factorisation.factors()},
        {force.nodes.first / degree_, values.data()}, psi_.data(), scratch_.data());
    std::vector<Complex> result(nodes().size());
    unpack(psi_, result);
    return result;
  }

  [[nodiscard]] std::unique_ptr<Stepper<Real>> stepper(const HermiteRule<Real>& rule,
                                                       Real step) const override {
    return std::make_unique<ElementStepper>(*this, rule, step);
  }

 private:
  using Word = kernels::Word<Real>;
  static constexpr int parts = std::is_same_v<Real, double> ? 2 : 4;  // of a complex Word

  class Factorisation {
   public:
    Factorisation(const ElementOperator& grid, Complex shift)
        : interior_(grid.matrices_.size(2 * grid.n_ * grid.n_)),
          ends_(3 * (grid.matrices_.elements().count + 1)) {
      grid.table_.factor(grid.matrices_.elements(), kernels::word(std::complex<double>(shift)),
                         factors());
    }
    [[nodiscard]] kernels::Factors factors() const { return {interior_.data(), ends_.data()}; }

   private:
    Buffer<double> interior_;
    Buffer<kernels::Number<double>> ends_;
  };

  // A stage that has no conjugate is a pair whose second gain is zero.
  class ElementStepper final : public Stepper<Real> {
   public:
    ElementStepper(const ElementOperator& grid, const HermiteRule<Real>& rule, Real step)
        : grid_(grid), forces_(grid.n_) {
      for (size_t r = 0; r < rule.size(); ++r) {
        if (rule[r].conjugate) continue;
        const bool both = starts_pair(rule, r);
        const Complex shift = rule[r].root / step;
        Factorisation factorisation(grid, shift);
        const kernels::StagePair<Word> stages{
            kernels::word(shift),
            {kernels::word(rule[r].gain), kernels::word(both ? rule[r + 1].gain : Complex())},
            factorisation.factors()};
        pairs_.push_back({r, both ? r + 1 : r, stages, std::move(factorisation)});
      }
      this->boundary_stages_.resize(rule.size());
    }

    void advance(State<Real>& state, const StageForces<Real>& forces, Complex factor) override {
      grid_.pack(state.psi, grid_.psi_);
      grid_.pack(state.pi, grid_.pi_);
      const kernels::Force<Word> force{forces.nodes.first / grid_.degree_,
                                       forces.nodes.count > 0 ? forces_.data() : nullptr};
      BoundaryStages<Real>& seen = this->boundary_stages_;
      for (const Pair& pair : pairs_) {
        for (int i = 0; i < forces.nodes.count; ++i) {
          const Complex* values = &forces.values[i * seen.size()];
          forces_[i] = {kernels::word(values[pair.first] * factor),
                        kernels::word(values[pair.last] * factor)};
        }
        std::array<kernels::Sides<Word>, 2> ends{};
        kernels::operations<Real>(grid_.table_)
            .advance(grid_.matrices_.elements(), pair.stages, force, grid_.psi_.data(),
                     grid_.pi_.data(), grid_.scratch_.data(), ends.data());
        seen[pair.last] = {value_of(ends[0].conjugate), value_of(ends[1].conjugate)};
        seen[pair.first] = {value_of(ends[0].own), value_of(ends[1].own)};
      }
      grid_.unpack(grid_.psi_, state.psi);
      grid_.unpack(grid_.pi_, state.pi);
    }

   private:
    struct Pair {
      size_t first, last;  // of its stages
      kernels::StagePair<Word> stages;
      Factorisation factorisation;
    };

    const ElementOperator& grid_;
    std::vector<Pair> pairs_;
    std::vector<kernels::Sides<Word>> forces_;
  };

  [[nodiscard]] Buffer<double> zero_field() const {
    Buffer<double> field(matrices_.size(parts * n_));
    std::fill_n(field.data(), matrices_.size(parts * n_), 0.0);
    return field;
  }

  // Calls visit(node, its first entry in the packed field) for every element. With the lanes known
  // to the compiler, the entries are at fixed distances.
  template <int Lanes, class Visit>
  void for_each_node(const Buffer<double>& field, Visit visit) const {
    if (table_.lanes != Lanes) {
      if constexpr (Lanes > 2) for_each_node<Lanes / 2>(field, visit);
      return;
    }
    const int degree = degree_;
    const int count = matrices_.elements().count;
    const std::integral_constant<int, Lanes> lanes;
    for (int element = 0; element < count; ++element) {
      double* place = &field[element / Lanes * parts * n_ * Lanes + element % Lanes];
      const int first = element * degree;
      for (int i = 1; i < degree; ++i, place += parts * Lanes) visit(first + i, place, lanes);
      visit(first, place, lanes);
      visit(first + degree, place + parts * Lanes, lanes);
    }
  }
  void pack(const std::vector<Complex>& values, const Buffer<double>& field) const {
    for_each_node<kernels::most_lanes>(
        field, [from = values.data()](int node, double* place, auto lanes) {
          const auto entries = std::bit_cast<std::array<double, parts>>(kernels::word(from[node]));
          for (int k = 0; k < parts; ++k) place[k * lanes] = entries[k];
        });
  }
  void unpack(const Buffer<double>& field, std::vector<Complex>& values) const {
    for_each_node<kernels::most_lanes>(
        field, [to = values.data()](int node, const double* place, auto lanes) {
          std::array<double, parts> entries{};
          for (int k = 0; k < parts; ++k) entries[k] = place[k * lanes];
          to[node] = value_of(std::bit_cast<kernels::Number<Word>>(entries));
        });
  }

  const kernels::Table& table_;
  ElementMatrices<Real> matrices_;
  int degree_, n_;
  Buffer<double> psi_, pi_, scratch_;  // which all its steppers share
};

}  // namespace

template <class Real>
std::unique_ptr<WaveOperator<Real>> element_operator(const Potential& potential,
                                                     std::span<const double> edges, int degree,
                                                     const kernels::Table& table) {
  return std::make_unique<ElementOperator<Real>>(potential, edges, degree, table);
}

template std::unique_ptr<WaveOperator<double>> element_operator(const Potential&,
                                                                std::span<const double>, int,
                                                                const kernels::Table&);
template std::unique_ptr<WaveOperator<Extended>> element_operator(const Potential&,
                                                                  std::span<const double>, int,
                                                                  const kernels::Table&);

}  // namespace rwz
