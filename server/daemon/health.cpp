#include "server/daemon/health.hpp"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/security/tls_credentials_options.h>

#include <future>

#include "server/daemon/admin.hpp"
#include "server/support/address.hpp"

namespace rwz::daemon {
namespace {

// Without one gRPC wants the system's, which a container may lack. Later versions of gRPC deprecate
// the only calls that earlier ones have.
void set_root_certificate(auto& options, const std::filesystem::path& file) {
  constexpr unsigned seconds_between_reads = 60;
  const auto provider = std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
      file.string(), seconds_between_reads);
  if constexpr (requires { options.set_root_certificate_provider(provider); }) {
    options.set_root_certificate_provider(provider);
  } else {
    options.set_certificate_provider(provider);
    options.watch_root_certs();
  }
}

// The check sends no secret, and reaches the server by an address that its certificate need not
// name. So it accepts any certificate; that of the folder is checked as a file.
std::shared_ptr<grpc::ChannelCredentials> unverified_tls(const std::filesystem::path& folder) {
  load_certificate(folder);
  grpc::experimental::TlsChannelCredentialsOptions options;
  set_root_certificate(options, folder / certificate_name);
  options.set_verify_server_certs(false);
  options.set_check_call_host(false);
  options.set_certificate_verifier(std::make_shared<grpc::experimental::NoOpCertificateVerifier>());
  return grpc::experimental::TlsCredentials(options);
}

}  // namespace

void require_healthy(const std::string& listen, const std::filesystem::path& tls) {
  server::Address address = server::Address::parse("listen", listen);
  if (address.host == "0.0.0.0" || address.host == "::") address.host = "localhost";
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto credentials = tls.empty() ? grpc::InsecureChannelCredentials() : unverified_tls(tls);
  // The health service's two messages are too small to be worth generating code for: the request is
  // empty, and SERVING is field 1 with the value 1.
  grpc::GenericStub stub(grpc::CreateCustomChannel(address.text(), credentials, arguments));
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(5));
  const grpc::Slice nothing("");
  const grpc::ByteBuffer request(&nothing, 1);
  grpc::ByteBuffer response;
  std::promise<grpc::Status> answered;
  stub.UnaryCall(&context, "/grpc.health.v1.Health/Check", {}, &request, &response,
                 [&](const grpc::Status& status) { answered.set_value(status); });
  if (const grpc::Status status = answered.get_future().get(); !status.ok()) {
    throw std::runtime_error("the server is not serving at " + address.text() + ": " +
                             status.error_message());
  }
  grpc::Slice reply;
  if (!response.DumpToSingleSlice(&reply).ok() ||
      std::string(reply.begin(), reply.end()) != "\x08\x01") {
    throw std::runtime_error(
        "the server is not serving: it is stopping, or cannot store results; rwz status and its "
        "log say why");
  }
}

}  // namespace rwz::daemon
