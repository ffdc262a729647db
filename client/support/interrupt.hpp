// Ctrl-C. The first one is noted for the command to act on; a second ends the process at once.
#pragma once

namespace rwz::client {

void catch_interrupt();
bool interrupted();

}  // namespace rwz::client
