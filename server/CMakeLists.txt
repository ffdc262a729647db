add_subdirectory(core)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp pool/*.cpp programs/*.cpp jobs/*.cpp service/*.cpp)
add_library(rwz_server STATIC ${sources})
target_link_libraries(rwz_server PUBLIC rwz_core rwz_proto rwz_storage fmt::fmt PRIVATE OpenSSL::Crypto)

add_executable(rwzd daemon/admin.cpp daemon/health.cpp daemon/main.cpp daemon/serve.cpp daemon/telemetry.cpp)
target_link_libraries(rwzd PRIVATE
  rwz_server gRPC::grpc++_reflection CLI11::CLI11 spdlog::spdlog prometheus-cpp::pull)
install(TARGETS rwzd)
