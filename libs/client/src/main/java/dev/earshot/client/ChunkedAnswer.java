package dev.earshot.client;

import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Question;
import io.grpc.Deadline;
import java.lang.System.Logger.Level;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** The answer to one question, made a part at a time. */
final class ChunkedAnswer {
  private static final int PART_BYTES = 128 << 10;
  private static final int PART_RECORDS = 1_024;

  private final Question question;
  private final Responder responder;
  private final Deadline askerLeaves;
  private @Nullable Iterator<DataRecord> records;

  ChunkedAnswer(Question question, Responder responder) {
    this.question = question;
    this.responder = responder;
    this.askerLeaves = Timeouts.after(Timeouts.patience(question.getTimeout()));
  }

  /** The next part. The last one has no {@code more}. */
  Answer next() {
    Answer.Builder part = Answer.newBuilder().setQueryId(question.getQueryId());
    if (askerLeaves.isExpired()) {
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
