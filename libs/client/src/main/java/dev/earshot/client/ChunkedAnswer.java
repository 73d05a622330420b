package dev.earshot.client;

import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Question;
import io.grpc.Deadline;
import java.lang.System.Logger.Level;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** The answer to one question, cut into parts that are made only when the stream can take them. */
final class ChunkedAnswer {
  private static final int PART_BYTES = 128 << 10;
  private static final int PART_RECORDS = 1_024;

  private final Question question;
  private final Responder responder;
  private final Deadline queryDeadline;
  private @Nullable Iterator<DataRecord> records;

  ChunkedAnswer(Question question, Responder responder) {
    this.question = question;
    this.responder = responder;
    this.queryDeadline = Timeouts.after(Timeouts.peerWait(question.getTimeout()));
  }

  /** The next part. In the last one, {@code more} is false. */
  Answer next() {
    Answer.Builder part = Answer.newBuilder().setQueryId(question.getQueryId());
    if (queryDeadline.isExpired()) {
      return part.setFailed(true).build();
    }
    try {
      if (records == null) {
        records = responder.answer(question).iterator();
      }
      int bytes = 0;
      while (bytes < PART_BYTES && part.getRecordsCount() < PART_RECORDS && records.hasNext()) {
        DataRecord record = records.next();
        PublishRequests.checkSize(record);
        bytes += record.getSerializedSize();
        part.addRecords(record);
      }
      return part.setMore(records.hasNext()).build();
    } catch (RuntimeException e) {
      System.getLogger(Responder.class.getName()).log(Level.WARNING, "An answer failed", e);
      return part.clearRecords().setFailed(true).build();
    }
  }
}
