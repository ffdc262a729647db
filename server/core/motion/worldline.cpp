#include "server/core/motion/worldline.hpp"

#include "rwz/errors.hpp"

namespace rwz {

long double Worldline::tau_inbound(long double /*radius*/) const {
  throw InvalidInput("this orbit does not come in from infinity");
}

long double Worldline::tau_outbound(long double /*radius*/) const {
  throw InvalidInput("this orbit does not go out to infinity");
}

}  // namespace rwz
