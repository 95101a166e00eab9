"""The exceptions and the warning."""


class Error(Exception):
    """A failure, with the command's message."""


class UsageError(Error, ValueError):
    """A request that no input could satisfy."""


class InputError(Error, ValueError):
    """A file or its samples cannot be used."""


class DeviceError(Error, RuntimeError):
    """The back end is unusable, or failed."""


class OutOfMemoryError(Error, MemoryError):
    """The job needs more memory than there is."""


class FieldcastWarning(UserWarning):
    """What the command prints after "warning:"."""


BY_STATUS: dict[int, type[Error]] = {1: UsageError, 2: InputError, 4: OutOfMemoryError, 5: DeviceError}
