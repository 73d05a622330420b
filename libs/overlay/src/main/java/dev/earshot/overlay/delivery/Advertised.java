package dev.earshot.overlay.delivery;

import dev.earshot.model.Limit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.request.AdvertisementSpec;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.model.request.RequestDurations;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.request.Advertiser;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Answer;
import dev.earshot.v1.AnswerRefused;
import dev.earshot.v1.Config;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Event;
import dev.earshot.v1.GapReason;
import dev.earshot.v1.Question;
import dev.earshot.v1.Ready;
import dev.earshot.wire.overlay.Inquiry;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One advertisement: the questions that go to its member, and the answers that come back. */
final class Advertised extends AbstractFeed<AdvertiseResponse> implements Advertiser, Member {
  private static final int MAX_OPEN_QUESTIONS = 4_096;
  private static final long MAX_UNSENT_BYTES = 4 << 20;

  private final Advertisements table;
  private final Scheduler scheduler;
  private final Ready identity;
  private final Filter filter;
  private final boolean filterAnswers;
  private final Notices notices;

  /** Questions not yet polled, and refusals of answers, by query. */
  private final Map<String, AdvertiseResponse> backlog = new LinkedHashMap<>();

  private final Map<String, AnswerStream> answers = new LinkedHashMap<>();
  private Attributes attributes;
  private @Nullable Runnable awaitingRoom;

  Advertised(
      Advertisements table, Host host, Ready identity, AdvertisementSpec spec, Listener listener) {
    super(host.scheduler(), listener);
    this.table = table;
    this.scheduler = host.scheduler();
    this.identity = identity;
    this.filter = spec.filter();
    this.filterAnswers = spec.filterAnswers();
    this.attributes = spec.attributes();
    this.notices = new Notices(host.meter(), identity);
  }

  @Override
  public Ready identity() {
    return identity;
  }

  boolean mayHold(Audience audience, Filter query) {
    return audience.selects(attributes) && filter.intersects(query);
  }

  /** Which records of this member's answer go to the asker. */
  Predicate<DataRecord> sieve(Filter query) {
    return record -> !filterAnswers || query.accepts(record.getFieldsMap());
  }

  void ask(Inquiry inquiry, AnswerStream answer) {
    if (answers.size() >= MAX_OPEN_QUESTIONS) {
      answer.fail();
      return;
    }
    answers.put(inquiry.getQueryId(), answer);
    Question.Builder question =
        Question.newBuilder()
            .setQueryId(inquiry.getQueryId())
            .setFilter(inquiry.getFilter())
            .setTimeout(RequestDurations.ofMillis(Math.max(1, answer.expiresAt - scheduler.now())));
    if (answer.span != null) {
      question.setTraceContext(answer.span.context());
    }
    backlog.put(inquiry.getQueryId(), AdvertiseResponse.newBuilder().setQuestion(question).build());
    signal();
  }

  /** An answer to a query that has ended is dropped: the member could not have known. */
  @Override
  public void answer(Answer answer, Runnable next) {
    AnswerStream stream = answers.get(answer.getQueryId());
    if (stream != null) {
      try {
        answer.getRecordsList().forEach(Advertised::check);
        stream.add(answer);
      } catch (Refusal refusal) {
        stream.fail();
        refuse(answer.getQueryId(), refusal);
      }
    }
    awaitingRoom = next;
    onProgress();
  }

  /** One asker who does not read must not keep the member from answering the others. */
  void abortIfInTheWay(AnswerStream stream) {
    if (awaitingRoom != null
        && stream.isStuck()
        && answers.values().stream().anyMatch(other -> !other.equals(stream) && !other.isEnded())) {
      stream.abort();
      onProgress();
    }
  }

  /** Some answer has become smaller. */
  void onProgress() {
    Runnable next = awaitingRoom;
    if (next != null
        && answers.values().stream().mapToLong(AnswerStream::bytes).sum() < MAX_UNSENT_BYTES) {
      awaitingRoom = null;
      next.run();
    }
  }

  void forget(String queryId) {
    answers.remove(queryId);
    // A refusal stays until it is read, unless they pile up.
    backlog.computeIfPresent(
        queryId,
        (id, unread) ->
            unread.hasQuestion() || backlog.size() > MAX_OPEN_QUESTIONS ? null : unread);
  }

  private void refuse(String queryId, Refusal refusal) {
    AnswerRefused.Builder refused =
        AnswerRefused.newBuilder().setQueryId(queryId).setReason(refusal.reason());
    backlog.put(queryId, AdvertiseResponse.newBuilder().setAnswerRefused(refused).build());
    signal();
  }

  private static void check(DataRecord record) {
    CheckedMessage.checkContent(
        record.getFieldsMap(), record.getContentType(), record.getPayload());
    Limit.MESSAGE.check(record.getSerializedSize());
  }

  @Override
  public void ready() {
    notices.ready("");
    signal();
  }

  @Override
  public void gap(GapReason reason, String detail) {
    notices.gap(reason, detail, "");
    signal();
  }

  @Override
  public void configure(Config config) {
    notices.config(config, "");
    signal();
  }

  @Override
  public MemberDeclaration declaration() {
    return MemberDeclaration.advertisement(attributes, filter);
  }

  @Override
  public void setAttributes(Attributes newAttributes) {
    attributes = newAttributes;
  }

  @Override
  @Nullable AdvertiseResponse next() {
    Event.Builder notice = notices.next();
    if (notice == null) {
      return hasBacklog() ? backlog.remove(backlog.keySet().iterator().next()) : null;
    }
    AdvertiseResponse.Builder response = AdvertiseResponse.newBuilder();
    switch (notice.getKindCase()) {
      case READY -> response.setReady(notice.getReady());
      case GAP -> response.setGap(notice.getGap());
      default -> response.setConfig(notice.getConfig());
    }
    return response.build();
  }

  @Override
  int sizeOf(AdvertiseResponse response) {
    return response.getSerializedSize();
  }

  @Override
  boolean hasBacklog() {
    return notices.isOpen() && (notices.hasNext() || !backlog.isEmpty());
  }

  @Override
  void detach() {
    table.remove(this);
    answers.values().forEach(AnswerStream::fail);
    discard();
  }

  @Override
  void discard() {
    backlog.clear();
  }
}
