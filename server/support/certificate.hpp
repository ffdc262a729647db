// The use of OpenSSL: starting it, making a self-signed certificate, and reading one's dates.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace rwz::server {

/// Keeps OpenSSL from freeing its state at exit, when gRPC's detached threads may still use it:
/// that race can crash a program whose work is done. It must come before any other use of OpenSSL.
void keep_openssl_at_exit();

struct KeyPair {
  std::string certificate, private_key;  ///< PEM
};

/// For these host names and IP addresses, valid from an hour ago for `days`. Throws.
KeyPair make_certificate(const std::vector<std::string>& hosts, int days);

/// Why a PEM certificate cannot be used now, as the end of a sentence about it; nothing if it can.
std::optional<std::string> certificate_fault(const std::string& certificate);

/// Whether it has the subject that make_certificate() gives.
bool is_own_making(const std::string& certificate);

bool key_matches(const KeyPair& pair);

}  // namespace rwz::server
