package dev.earshot.sim.cluster;

import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.request.AdvertiserHandle;
import dev.earshot.sim.check.ReferenceMatcher;
import dev.earshot.sim.history.HistoryEvent;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Answer;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Question;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A simulated advertiser, which answers each query from its records, a few records at a time. */
public final class SimAdvertiser extends SimMember<AdvertiseResponse> {
  private static final int RECORDS_PER_PART = 3;

  private final String filter;
  private final List<DataRecord> records;
  private @Nullable Answers answers;

  SimAdvertiser(SimContext context, Advertisement advertisement, List<DataRecord> records) {
    super(context, advertisement.getName(), advertisement.getAttributesList());
    this.filter = advertisement.getFilter();
    this.records =
        IntStream.range(0, records.size())
            .mapToObj(i -> MessageNumbering.mark(records.get(i), i))
            .toList();
  }

  @Override
  ClientFeed<AdvertiseResponse> open(SpaceNode node, Session session) {
    Advertisement advertisement =
        Advertisement.newBuilder()
            .setName(name())
            .addAllAttributes(attributes())
            .setFilter(filter)
            .build();
    List<DataRecord> fieldsOnly =
        records.stream().map(record -> record.toBuilder().clearPayload().build()).toList();
    context.record(
        new HistoryEvent.Advertised(
            session.number, session.peer.name(), advertisement, fieldsOnly));
    AdvertiserHandle advertiser =
        node.advertise(ValidatedAdvertiseRequest.of(advertisement), session);
    answers = new Answers(advertiser, session);
    return advertiser;
  }

  @Override
  void take(AdvertiseResponse response, Session session) {
    if (response.hasReady()) {
      session.ready(response.getReady());
    } else if (response.hasGap()) {
      session.gap(response.getGap());
    } else if (response.hasConfig()) {
      session.config(response.getConfig());
    } else if (response.hasQuestion() && answers != null) {
      context.record(
          new HistoryEvent.Questioned(session.number, response.getQuestion().getQueryId()));
      answers.add(response.getQuestion());
    } else if (response.hasAnswerRefused()) {
      throw new IllegalStateException("a sound answer was refused: " + response);
    }
  }

  /** The parts of answers that wait to be sent, one at a time as on a real stream. */
  private final class Answers {
    private final AdvertiserHandle advertiser;
    private final Session session;
    private final Queue<Answer> parts = new ArrayDeque<>();
    private boolean sending;

    Answers(AdvertiserHandle advertiser, Session session) {
      this.advertiser = advertiser;
      this.session = session;
    }

    void add(Question question) {
      var accepts = ReferenceMatcher.filter(question.getFilter());
      List<DataRecord> found =
          records.stream().filter(record -> accepts.test(record.getFieldsMap())).toList();
      int start = 0;
      do {
        int end = Math.min(start + RECORDS_PER_PART, found.size());
        parts.add(
            Answer.newBuilder()
                .setQueryId(question.getQueryId())
                .addAllRecords(found.subList(start, end))
                .setMore(end < found.size())
                .build());
        start = end;
      } while (start < found.size());
      if (!sending) {
        sendSoon();
      }
    }

    private void sendSoon() {
      sending = true;
      session.peer.loop().schedule(0, this::sendNext);
    }

    private void sendNext() {
      sending = !parts.isEmpty() && session.isCurrent();
      if (sending) {
        advertiser.answer(parts.remove(), this::sendSoon);
      }
    }
  }
}
