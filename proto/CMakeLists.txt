set(protos cache client results solver spec stored)
set(services cache solver)
list(TRANSFORM protos REPLACE ".+" "${CMAKE_CURRENT_SOURCE_DIR}/rwz/v1/\\0.proto" OUTPUT_VARIABLE inputs)
list(TRANSFORM protos REPLACE ".+" "rwz/v1/\\0.pb.cc" OUTPUT_VARIABLE sources)
list(TRANSFORM services REPLACE ".+" "rwz/v1/\\0.grpc.pb.cc" OUTPUT_VARIABLE stubs)
list(APPEND sources ${stubs})
list(TRANSFORM sources REPLACE "cc$" "h" OUTPUT_VARIABLE headers)

add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc --proto_path=${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=. --grpc_out=.
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${inputs}
  DEPENDS ${inputs}
  VERBATIM)

add_library(rwz_proto STATIC ${sources})
target_include_directories(rwz_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(rwz_proto PUBLIC gRPC::grpc++ protobuf::libprotobuf)
target_compile_options(rwz_proto PRIVATE -w)
set_target_properties(rwz_proto PROPERTIES UNITY_BUILD OFF)

install(DIRECTORY rwz DESTINATION ${CMAKE_INSTALL_DATADIR}/rwz/proto)
