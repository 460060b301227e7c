"""Limiting the rate of wrong passwords."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Rate(NamedTuple):
    """A token bucket: `burst` tries at once, and then one each `interval` seconds."""

    burst: int
    interval: float


EACH_ADDRESS = Rate(60, 5.0)  # a class may share one address, and each of thirty may mistype twice
ALL_ADDRESSES = Rate(300, 1.0)  # since addresses are cheap, and a proxy's headers may be forged


class Throttle:
    """Each bucket is the time at which it will be full again. The one for all addresses bounds the number of others."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._full_at: dict[str | None, float] = {}

    def delay(self, address: str) -> float:
        """Seconds until this address may try. Asking costs nothing."""
        now = self._clock()
        return max(
            max(self._full_at.get(key, now) - now - (rate.burst - 1) * rate.interval, 0.0)
            for key, rate in _buckets(address)
        )

    def record_failure(self, address: str) -> None:
        now = self._clock()
        self._full_at = {key: when for key, when in self._full_at.items() if when > now}
        for key, rate in _buckets(address):
            self._full_at[key] = self._full_at.get(key, now) + rate.interval


def _buckets(address: str) -> list[tuple[str | None, Rate]]:
    return [(address, EACH_ADDRESS), (None, ALL_ADDRESSES)]
