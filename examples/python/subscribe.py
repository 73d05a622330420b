"""Prints the configuration for a GPU machine, and resumes elsewhere if its peer is lost."""

from earshot.v1.messaging_pb2 import Event, GapReason, SubscribeRequest
from earshot.v1.messaging_pb2_grpc import MessagingServiceStub
from peers import with_failover

request = SubscribeRequest(topic="config", attributes=["gpu", "region=eu"])


def handle(event: Event) -> None:
    match event.WhichOneof("kind"):
        case "ready":
            print("ready on", event.ready.peer, flush=True)
        case "message":
            print("message:", event.message.payload.decode(errors="replace"), flush=True)
        case "gap":
            # Something may have been missed. A cache would empty itself here.
            print("gap:", GapReason.Name(event.gap.reason), flush=True)


def subscribe(peer: MessagingServiceStub) -> None:
    for response in peer.Subscribe(request):
        for event in response.events:
            handle(event)
            # Every kind of event moves the cursor. "from" is a keyword, hence setattr.
            setattr(request, "from", event.cursor)


with_failover(subscribe)
