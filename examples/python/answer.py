"""Answers queries about a warehouse's stock."""

from queue import SimpleQueue

from earshot.v1.message_pb2 import DataRecord, Value
from earshot.v1.messaging_pb2 import Advertisement, AdvertiseRequest, Answer
from earshot.v1.messaging_pb2_grpc import MessagingServiceStub
from peers import with_failover

STOCK = {"bolt": 120, "nut": 40, "washer": 0}

# The peer applies each query's filter to what we send, so we need not parse it.
ADVERTISEMENT = Advertisement(name="python-warehouse", filter="stock >= 0", filter_answers=True)


def records() -> list[DataRecord]:
    return [
        DataRecord(fields={"item": Value(string_value=item), "stock": Value(int_value=stock)})
        for item, stock in STOCK.items()
    ]


def advertise(peer: MessagingServiceStub) -> None:
    outbox: SimpleQueue[AdvertiseRequest | None] = SimpleQueue()
    outbox.put(AdvertiseRequest(advertisement=ADVERTISEMENT))
    try:
        for response in peer.Advertise(iter(outbox.get, None)):
            match response.WhichOneof("kind"):
                case "ready":
                    print("ready on", response.ready.peer, flush=True)
                case "question":
                    answer = Answer(query_id=response.question.query_id, records=records())
                    outbox.put(AdvertiseRequest(answer=answer))
                case "answer_refused":
                    print("answer refused:", response.answer_refused.reason, flush=True)
    finally:
        outbox.put(None)  # Ends the thread that sends.


with_failover(advertise)
