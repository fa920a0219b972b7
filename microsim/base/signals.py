"""Stopping in good order when the user or the system asks."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_STOPPING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # Windows lacks the third, and alone has the last
_REPEAT_SECONDS = 1


@contextmanager
def termination_as_exit() -> Iterator[None]:
    """Turn the signals that stop a run into exceptions, so that its clean-up runs."""

    received: list[int] = []
    finished = threading.Event()

    def repeat(number: int) -> None:
        if not finished.is_set():
            _thread.interrupt_main(signal.Signals(number))  # on Windows, os.kill would end the process

    def stop(number: int) -> BaseException:
        return KeyboardInterrupt() if number == signal.SIGINT else SystemExit(128 + number)

    def leave(number: int, _: object) -> None:
        received.append(number)
        # DuckDB can swallow an exit raised during a commit, so the signal repeats until it is heeded.
        again = threading.Timer(_REPEAT_SECONDS, repeat, [number])
        again.daemon = True
        again.start()
        if len(received) == 1 or sys.exception() is None:
            raise stop(number)

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for name in _STOPPING:
                number = getattr(signal, name, None)
                if number and signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                    stack.callback(signal.signal, number, signal.signal(number, leave))
        try:
            yield
        finally:
            finished.set()
            if received:
                raise stop(received[0]) from None
