// Answers queries about a warehouse's stock.
import { PassThrough } from "node:stream";
import { create, type MessageInitShape } from "@bufbuild/protobuf";
import { DataRecordSchema } from "./gen/earshot/v1/message_pb.js";
import type { AdvertiseRequestSchema } from "./gen/earshot/v1/messaging_pb.js";
import { withFailover } from "./peers.js";

const stock = { bolt: 120n, nut: 40n, washer: 0n };

// The peer applies each query's filter to what we send, so we need not parse it.
const advertisement = { name: "node-warehouse", filter: "stock >= 0", filterAnswers: true };

function records() {
  return Object.entries(stock).map(([item, count]) =>
    create(DataRecordSchema, {
      fields: {
        item: { kind: { case: "stringValue", value: item } },
        stock: { kind: { case: "intValue", value: count } },
      },
    }),
  );
}

await withFailover(async (peer) => {
  const outbox = new PassThrough({ objectMode: true });
  const send = (kind: MessageInitShape<typeof AdvertiseRequestSchema>["kind"]) => outbox.write({ kind });

  send({ case: "advertisement", value: advertisement });
  for await (const { kind } of peer.advertise(outbox)) {
    switch (kind.case) {
      case "ready":
        console.log("ready on", kind.value.peer);
        break;
      case "question":
        send({ case: "answer", value: { queryId: kind.value.queryId, records: records() } });
        break;
      case "answerRefused":
        console.log("answer refused:", kind.value.reason);
        break;
    }
  }
});
