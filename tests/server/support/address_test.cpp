#include "server/support/address.hpp"

#include "rwz/errors.hpp"
#include "tests/support.hpp"

namespace rwz::server {
namespace {

TEST(Address, KnowsLoopbackFromItsText) {
  for (const char* text : {"localhost:1", "127.0.0.1:0", "127.9.9.9", "[::1]:65535"})
    EXPECT_TRUE(Address::parse("x", text).loopback()) << text;
  for (const char* text :
       {"0.0.0.0:1", "[::]:1", "127.0.0.1.example.org:1", "localhost.example.org"}) {
    EXPECT_FALSE(Address::parse("x", text).loopback()) << text;
  }
  for (const char* text :
       {"", ":1", "a:", "a:65536", "a:-1", "a:1x", "[::1", "unix:/tmp/x", "a b:1"}) {
    EXPECT_THROW(Address::parse("x", text), InvalidInput) << text;
  }
}

}  // namespace
}  // namespace rwz::server
