// A motion that starts at other phases. Its field is the usual one's, later and turned, so it is
// only read and never evolved.
#pragma once

#include "server/core/motion/worldline.hpp"

namespace rwz {

/// `usual` itself if the shift is none. An inspiral's shift must have no `tau`.
std::shared_ptr<const Worldline> shifted(std::shared_ptr<const Worldline> usual,
                                         const Shift& shift);

}  // namespace rwz
