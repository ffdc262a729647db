// What every call goes through: the gate, the limit on streams, and errors turned into a status.
#pragma once

#include <grpcpp/impl/service_type.h>
#include <grpcpp/server_context.h>

#include <functional>
#include <memory>
#include <string_view>

#include "server/service/backend.hpp"

namespace rwz::server {

enum class CallKind { unary, stream };

grpc::Status serve(Backend& backend, grpc::ServerContext& context, std::string_view method,
                   CallKind kind, const std::function<void(const Caller&)>& body);

/// Throws Failure(unauthenticated). A long stream asks again now and then, to notice a revocation.
Caller identify(const Backend& backend, const grpc::ServerContext& context);

std::unique_ptr<grpc::Service> solver_service(Backend& backend);
std::unique_ptr<grpc::Service> cache_service(Backend& backend);

}  // namespace rwz::server
