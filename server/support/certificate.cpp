#include "server/support/certificate.hpp"

#include <arpa/inet.h>
#include <fmt/chrono.h>
#include <openssl/crypto.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <array>
#include <memory>
#include <stdexcept>

namespace rwz::server {
namespace {

constexpr const char* own_name = "rwzd";

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

Owned<BIO> reader(const std::string& text) {
  return {BIO_new_mem_buf(text.data(), static_cast<int>(text.size())), BIO_free_all};
}

Owned<X509> parse(const std::string& certificate) {
  return {PEM_read_bio_X509(reader(certificate).get(), nullptr, nullptr, nullptr), X509_free};
}

void require(bool done) {
  if (!done) throw std::runtime_error("OpenSSL could not make the certificate");
}

template <class Write>
std::string pem(Write write) {
  const Owned<BIO> memory(BIO_new(BIO_s_mem()), BIO_free_all);
  require(write(memory.get()) == 1);
  std::string text(BIO_ctrl_pending(memory.get()), '\0');
  BIO_read(memory.get(), text.data(), static_cast<int>(text.size()));
  return text;
}

void add_extension(X509* certificate, int id, const std::string& value) {
  const Owned<X509_EXTENSION> extension(X509V3_EXT_conf_nid(nullptr, nullptr, id, value.c_str()),
                                        X509_EXTENSION_free);
  require(extension && X509_add_ext(certificate, extension.get(), -1) == 1);
}

std::string date(const ASN1_TIME* time) {
  std::tm parts{};
  ASN1_TIME_to_tm(time, &parts);
  return fmt::format("{:%Y-%m-%d %H:%M} UTC", parts);
}

}  // namespace

void keep_openssl_at_exit() { OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, nullptr); }

KeyPair make_certificate(const std::vector<std::string>& hosts, int days) {
  const Owned<EVP_PKEY> key(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const Owned<X509> certificate(X509_new(), X509_free);
  const Owned<BIGNUM> serial(BN_new(), BN_free);
  require(key && certificate && serial && BN_rand(serial.get(), 127, 0, 0) == 1);
  X509* x509 = certificate.get();
  X509_set_version(x509, X509_VERSION_3);
  BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(x509));
  X509_time_adj_ex(X509_getm_notBefore(x509), std::min(days, 0), -3600, nullptr);
  X509_time_adj_ex(X509_getm_notAfter(x509), days, 0, nullptr);
  X509_NAME* name = X509_get_subject_name(x509);
  X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC,
                             reinterpret_cast<const unsigned char*>(own_name), -1, -1, 0);
  X509_set_issuer_name(x509, name);
  X509_set_pubkey(x509, key.get());

  std::string names;
  for (const std::string& host : hosts) {
    in6_addr address{};
    const bool numeric = inet_pton(AF_INET, host.c_str(), &address) == 1 ||
                         inet_pton(AF_INET6, host.c_str(), &address) == 1;
    names += fmt::format("{}{}:{}", names.empty() ? "" : ",", numeric ? "IP" : "DNS", host);
  }
  add_extension(x509, NID_subject_alt_name, names);
  add_extension(x509, NID_basic_constraints, "critical,CA:FALSE");
  add_extension(x509, NID_ext_key_usage, "serverAuth");
  require(X509_sign(x509, key.get(), EVP_sha256()) > 0);
  return {pem([&](BIO* out) { return PEM_write_bio_X509(out, x509); }), pem([&](BIO* out) {
            return PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
          })};
}

std::optional<std::string> certificate_fault(const std::string& certificate) {
  const Owned<X509> x509 = parse(certificate);
  if (!x509) return "is not a PEM certificate";
  if (const ASN1_TIME* end = X509_get0_notAfter(x509.get()); X509_cmp_current_time(end) < 0)
    return "expired on " + date(end);
  if (const ASN1_TIME* start = X509_get0_notBefore(x509.get()); X509_cmp_current_time(start) > 0) {
    return "is not valid before " + date(start);
  }
  return std::nullopt;
}

bool is_own_making(const std::string& certificate) {
  const Owned<X509> x509 = parse(certificate);
  std::array<char, 64> name{};
  return x509 &&
         X509_NAME_get_text_by_NID(X509_get_subject_name(x509.get()), NID_commonName, name.data(),
                                   name.size()) > 0 &&
         std::string_view(name.data()) == own_name;
}

bool key_matches(const KeyPair& pair) {
  const Owned<X509> x509 = parse(pair.certificate);
  // The empty pass phrase keeps OpenSSL from asking for one.
  std::string phrase;
  const Owned<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(reader(pair.private_key).get(), nullptr, nullptr, phrase.data()),
      EVP_PKEY_free);
  return x509 && key && X509_check_private_key(x509.get(), key.get()) == 1;
}

}  // namespace rwz::server
