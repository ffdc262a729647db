#include "server/core/math/linear_algebra.hpp"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <Eigen/SVD>

#include "server/core/math/extended.hpp"

namespace rwz {
namespace {

template <class T>
Eigen::Map<const Eigen::VectorX<T>> view(const std::vector<T>& values) {
  return {values.data(), static_cast<Eigen::Index>(values.size())};
}

template <class T>
Eigen::MatrixX<T> matrix_of(const Columns<T>& columns) {
  Eigen::MatrixX<T> matrix(columns.front().size(), columns.size());
  for (Eigen::Index k = 0; k < matrix.cols(); ++k) matrix.col(k) = view(columns[k]);
  return matrix;
}

}  // namespace

template <class T>
std::vector<T> least_squares(const Columns<T>& columns, const std::vector<T>& target) {
  // Columns of unit length keep the small ones from being taken for round-off.
  Eigen::MatrixX<T> matrix = matrix_of(columns);
  const Eigen::VectorXd lengths = matrix.colwise().norm().cwiseMax(1e-300);
  for (Eigen::Index k = 0; k < matrix.cols(); ++k) matrix.col(k) /= lengths[k];
  const Eigen::VectorX<T> scaled = matrix.colPivHouseholderQr().solve(view(target));
  std::vector<T> result(columns.size());
  for (Eigen::Index k = 0; k < matrix.cols(); ++k) result[k] = scaled[k] / lengths[k];
  return result;
}

template std::vector<double> least_squares(const Columns<double>&, const std::vector<double>&);
template std::vector<std::complex<double>> least_squares(const Columns<std::complex<double>>&,
                                                         const std::vector<std::complex<double>>&);

template <class Real>
std::vector<std::complex<Real>> apply_power(const Columns<Real>& matrix, std::int64_t power,
                                            const std::vector<std::complex<Real>>& vector) {
  Eigen::MatrixX<Real> square = matrix_of(matrix);
  Eigen::MatrixX<Real> parts(vector.size(), 2);
  for (Eigen::Index i = 0; i < parts.rows(); ++i)
    parts.row(i) << vector[i].real(), vector[i].imag();
  for (; power > 0; power /= 2) {
    if (power % 2 == 1) parts = square * parts;
    if (power > 1) square = square * square;
  }
  std::vector<std::complex<Real>> result(vector.size());
  for (Eigen::Index i = 0; i < parts.rows(); ++i) result[i] = {parts(i, 0), parts(i, 1)};
  return result;
}

template std::vector<std::complex<double>> apply_power(const Columns<double>&, std::int64_t,
                                                       const std::vector<std::complex<double>>&);
template std::vector<std::complex<Extended>> apply_power(
    const Columns<Extended>&, std::int64_t, const std::vector<std::complex<Extended>>&);

std::vector<Exponential> fit_exponentials(const std::vector<double>& samples, double noise) {
  const auto count = static_cast<Eigen::Index>(samples.size());
  const Eigen::Index width = count / 2;
  Eigen::MatrixXd hankel(width, width);
  for (Eigen::Index k = 0; k < width; ++k) hankel.col(k) = view(samples).segment(k, width);
  Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::NoQRPreconditioner> svd(hankel, Eigen::ComputeFullV);
  const Eigen::Index rank = std::min(svd.setThreshold(noise).rank(), width - 2);
  if (rank == 0) return {};

  // The signal's subspace, shifted by one sample, is itself times a matrix with the factors as its
  // eigenvalues.
  Columns<double> basis;
  for (Eigen::Index k = 0; k < rank; ++k) {
    basis.emplace_back(&svd.matrixV()(0, k), &svd.matrixV()(width - 1, k));
  }
  Columns<double> shift;
  for (Eigen::Index k = 0; k < rank; ++k) {
    const double* column = &svd.matrixV()(0, k);
    shift.push_back(least_squares(basis, {column + 1, column + width}));
  }
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(matrix_of(shift), false);

  Columns<std::complex<double>> powers;
  for (const std::complex<double>& factor : solver.eigenvalues()) {
    auto& column = powers.emplace_back(1, 1.0);
    while (column.size() < samples.size()) column.push_back(column.back() * factor);
  }
  const auto amplitudes = least_squares(powers, {samples.begin(), samples.end()});
  std::vector<Exponential> result;
  for (Eigen::Index k = 0; k < rank; ++k) result.push_back({powers[k][1], amplitudes[k]});
  return result;
}

}  // namespace rwz
