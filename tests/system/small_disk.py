"""A real file system of a few megabytes, which only this process and its children see."""
import contextlib
import ctypes
import os

LIBC = ctypes.CDLL(None, use_errno=True)
NEW_MOUNT_NAMESPACE, RECURSIVELY_PRIVATE, DETACH = 0x20000, 0x44000, 2


def checked(status):
    if status != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


class SmallDisk(contextlib.AbstractContextManager):
    """Raises PermissionError where mounting is not allowed."""

    def __init__(self, folder, megabytes):
        checked(LIBC.unshare(NEW_MOUNT_NAMESPACE))
        checked(LIBC.mount(None, b"/", None, ctypes.c_ulong(RECURSIVELY_PRIVATE), None))
        folder.mkdir(parents=True, exist_ok=True)
        checked(LIBC.mount(b"tmpfs", bytes(folder), b"tmpfs", ctypes.c_ulong(0), f"size={megabytes}m".encode()))
        self.folder, self.filler = folder, folder / "filler"

    def __exit__(self, *exception):
        LIBC.umount2(bytes(self.folder), DETACH)

    def fill(self):
        """Takes every byte that is free, as another user's program would."""
        with open(self.filler, "ab", buffering=0) as file, contextlib.suppress(OSError):
            while True:
                file.write(bytes(1 << 20))

    def free(self):
        self.filler.unlink(missing_ok=True)
