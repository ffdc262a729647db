#include "server/support/certificate.hpp"

#include <gtest/gtest.h>

#include <cstdlib>

namespace rwz::server {
namespace {

// Exit handlers run in reverse order, so this one runs after any that OpenSSL registers.
[[noreturn]] void read_a_certificate_while_exiting() {
  static std::string certificate;
  std::atexit([] { std::_Exit(certificate_fault(certificate) ? 1 : 0); });
  keep_openssl_at_exit();
  certificate = make_certificate({"localhost"}, 1).certificate;
  std::exit(2);
}

TEST(CertificateDeathTest, OpenSslStillWorksWhileTheProcessExits) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");  // a new process, in which OpenSSL is unused
  EXPECT_EXIT(read_a_certificate_while_exiting(), ::testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace rwz::server
