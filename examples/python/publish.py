"""Publishes its arguments to the GPU machines, and says how many got them."""

import sys
import uuid

from google.protobuf.duration_pb2 import Duration

from earshot.v1.message_pb2 import Message
from earshot.v1.messaging_pb2 import PublishRequest
from earshot.v1.messaging_pb2_grpc import MessagingServiceStub
from peers import with_failover

message = Message(
    id=str(uuid.uuid4()),  # With an id of our own, a retained message is safe to send again.
    topic="config",
    audience="gpu & !canary",
    payload=" ".join(sys.argv[1:]).encode(),
    retain=Duration(seconds=600),
)


def publish(peer: MessagingServiceStub) -> None:
    # The peer waits up to 10 s for the receipt, so the deadline is longer than that.
    receipt = peer.Publish(PublishRequest(message=message, wait=True), timeout=15)
    print(f"delivered to {receipt.delivered}", "" if receipt.complete else " or more", sep="")


with_failover(publish, tries=3)
