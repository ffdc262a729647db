// Signals that end the process, such as Ctrl-C.
#pragma once

namespace rwz::client {

/// Has each of them remove the process's unfinished files first.
void tidy_on_signals();

/// From here on the first Ctrl-C is only noted, for the command to act on.
void catch_interrupt();
bool interrupted();

}  // namespace rwz::client
