"""Connects to the peers in EARSHOT_PEER, which has commas between their addresses."""

import itertools
import os
import random
import sys
import time
from collections.abc import Callable

import grpc

from earshot.v1.messaging_pb2_grpc import MessagingServiceStub

ADDRESSES = os.environ.get("EARSHOT_PEER", "127.0.0.1:7400").split(",")

# A stream has no deadline, so pings find out when its peer has fallen silent.
KEEPALIVE = [
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 5_000),
    ("grpc.http2.max_pings_without_data", 0),
]

PEER_LOST = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED)


def with_failover(work: Callable[[MessagingServiceStub], None], tries: int | None = None) -> None:
    """Does the work on one peer, and again on the next whenever that one is lost."""
    for attempt, address in enumerate(itertools.cycle(ADDRESSES), start=1):
        try:
            with grpc.insecure_channel(address, KEEPALIVE) as channel:
                return work(MessagingServiceStub(channel))
        except grpc.RpcError as error:
            if error.code() not in PEER_LOST or attempt == tries:
                sys.exit(f"{error.code().name}: {error.details()}")
            print(f"lost {address}: {error.details()}", file=sys.stderr)
        # At random, so that a lost peer's clients do not all come back at once.
        time.sleep(random.uniform(0.2, 1))
