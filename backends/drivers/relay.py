"""Passes a solver's solutions on from a thread of its own, so that no search waits for a check."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import TypeVar

_T = TypeVar("_T")
_REST_OVER_WORK = 20  # each is costed twice, so that takes about a tenth of one core


@contextmanager
def relaying(
    take: Callable[[_T], None], on_error: Callable[[], None]
) -> Iterator[Callable[[_T], None]]:
    """Of those that come while one is taken, only the last is. An error is raised at the end."""
    latest: list[_T] = []
    errors: list[BaseException] = []
    news, over = Event(), Event()

    def give(item: _T) -> None:
        latest[:] = [item]
        news.set()

    def work() -> None:
        try:
            while news.wait() and not over.is_set():
                news.clear()
                began = time.thread_time()
                take(latest[0])
                if over.wait(_REST_OVER_WORK * (time.thread_time() - began)):
                    return
        except BaseException as error:
            errors.append(error)
            on_error()

    thread = Thread(target=work, daemon=True)
    thread.start()
    try:
        yield give
    finally:
        over.set()
        news.set()
        thread.join()
    if errors:
        raise errors[0]
