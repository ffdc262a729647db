// The matrices M, K and B of element_operator.hpp, laid out as the kernels take them.
#pragma once

#include <memory>
#include <new>
#include <span>
#include <vector>

#include "server/core/grid/reference_element.hpp"
#include "server/core/grid/wave_operator.hpp"
#include "server/core/kernels/dispatch.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {

/// Uninitialised storage, aligned for the widest kernels.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(size_t size)
      : data_(static_cast<T*>(::operator new(size * sizeof(T), alignment))) {}
  [[nodiscard]] T* data() const { return data_.get(); }
  T& operator[](size_t index) const { return data()[index]; }

 private:
  static constexpr std::align_val_t alignment{kernels::most_lanes * sizeof(double)};
  struct Release {
    void operator()(T* data) const { ::operator delete(data, alignment); }
  };
  std::unique_ptr<T, Release> data_;
};

template <class Real>
class ElementMatrices {
 public:
  ElementMatrices(const Potential& potential, std::span<const double> edges, int degree,
                  const kernels::Table& table);

  [[nodiscard]] const kernels::Elements& elements() const { return elements_; }
  [[nodiscard]] const std::vector<Real>& nodes() const { return nodes_; }
  [[nodiscard]] Coupling<Real> of_element(int element) const;

  /// The length of a packed array with this many entries for each element, and a place in it.
  [[nodiscard]] size_t size(size_t entries) const { return entries * blocks_ * table_.lanes; }
  [[nodiscard]] size_t at(int element, size_t entries, int index) const {
    return (element / table_.lanes * entries + index) * table_.lanes + element % table_.lanes;
  }

 private:
  [[nodiscard]] int entry(int i, int j) const {
    return reference_.slot[i] * n_ + reference_.slot[j];
  }
  void assemble(const Potential& potential, std::span<const double> edges, int block);
  void combine(const std::vector<Real>& shapes, const Real* weights, Real* out) const;

  const kernels::Table& table_;
  const ReferenceElement<Real>& reference_;
  int n_, count_, blocks_;
  std::vector<Real> nodes_;
  Buffer<Real> mass_, stiffness_, drift_;
  std::vector<Buffer<double>> as_doubles_;  // for extended precision
  kernels::Elements elements_{};
};

}  // namespace rwz
