package dev.earshot.overlay.request;

import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.match.Attributes;
import dev.earshot.model.match.Audience;
import dev.earshot.model.match.Filter;
import dev.earshot.model.request.RequestDurations;
import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.overlay.host.Host;
import dev.earshot.overlay.host.Scheduler;
import dev.earshot.overlay.members.LocalMember;
import dev.earshot.overlay.routing.MemberDeclaration;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Answer;
import dev.earshot.v1.AnswerRefused;
import dev.earshot.v1.DataRecord;
import dev.earshot.v1.Event;
import dev.earshot.v1.Question;
import dev.earshot.v1.Ready;
import dev.earshot.v1.TraceContext;
import dev.earshot.wire.overlay.Inquiry;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One advertisement on this peer: queues the questions for its member, and passes the member's
 * answers to their senders.
 */
final class LocalAdvertiser extends LocalMember<AdvertiseResponse> implements AdvertiserHandle {
  private static final int MAX_OPEN_QUESTIONS = 4_096;
  private static final long MAX_UNSENT_BYTES = 4 << 20;

  private final Consumer<LocalAdvertiser> onEnd;
  private final Scheduler scheduler;
  private final Filter filter;
  private final boolean filterAnswers;

  /** Questions not yet polled, and refusals of answers, by query. */
  private final Map<String, AdvertiseResponse> backlog = new LinkedHashMap<>();

  private final Map<String, AnswerSender> answers = new LinkedHashMap<>();
  private Attributes attributes;

  /** Lets the member send more, once its unsent answers have shrunk below the limit. */
  private @Nullable Runnable awaitingRoom;

  LocalAdvertiser(
      Host host,
      Ready identity,
      ValidatedAdvertiseRequest spec,
      Listener listener,
      Consumer<LocalAdvertiser> onEnd) {
    super(host, identity, listener);
    this.onEnd = onEnd;
    this.scheduler = host.scheduler();
    this.filter = spec.filter();
    this.filterAnswers = spec.filterAnswers();
    this.attributes = spec.attributes();
  }

  /** Whether a query selects this member, and may match some record that it holds. */
  boolean mayHold(Audience audience, Filter query) {
    return audience.selects(attributes) && filter.intersects(query);
  }

  /** Which records of this member's answer go to the asker. */
  Predicate<DataRecord> recordFilter(Filter query) {
    return record -> !filterAnswers || query.accepts(record.getFieldsMap());
  }

  void ask(Inquiry inquiry, AnswerSender answer) {
    if (answers.size() >= MAX_OPEN_QUESTIONS) {
      answer.fail();
      return;
    }
    answers.put(inquiry.getQueryId(), answer);
    Question.Builder question =
        Question.newBuilder()
            .setQueryId(inquiry.getQueryId())
            .setFilter(inquiry.getFilter())
            .setTimeout(
                RequestDurations.ofMillis(Math.max(1, answer.expiresAt() - scheduler.now())));
    TraceContext context = answer.traceContext();
    if (context != null) {
      question.setTraceContext(context);
    }
    backlog.put(inquiry.getQueryId(), AdvertiseResponse.newBuilder().setQuestion(question).build());
    signal();
  }

  /** An answer to a query that has ended is dropped: the member could not have known. */
  @Override
  public void answer(Answer answer, Runnable next) {
    AnswerSender sender = answers.get(answer.getQueryId());
    if (sender != null) {
      try {
        answer.getRecordsList().forEach(LocalAdvertiser::check);
        sender.add(answer);
      } catch (Refusal refusal) {
        sender.fail();
        refuse(answer.getQueryId(), refusal);
      }
    }
    awaitingRoom = next;
    onProgress();
  }

  /** One asker who does not read must not keep the member from answering the others. */
  void abortIfBlockingOthers(AnswerSender sender) {
    if (awaitingRoom != null
        && sender.isStuck()
        && answers.values().stream().anyMatch(other -> !other.equals(sender) && !other.isEnded())) {
      sender.abort();
      onProgress();
    }
  }

  /** Some answer has less left to send, so the member may be able to go on. */
  void onProgress() {
    Runnable next = awaitingRoom;
    if (next != null
        && answers.values().stream().mapToLong(AnswerSender::bytes).sum() < MAX_UNSENT_BYTES) {
      awaitingRoom = null;
      next.run();
    }
  }

  void forget(String queryId) {
    answers.remove(queryId);
    // An unread question is withdrawn. An unread refusal stays, unless refusals are piling up.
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
    ValidatedMessage.checkContent(
        record.getFieldsMap(), record.getContentType(), record.getPayload());
    InputLimit.MESSAGE.check(record.getSerializedSize());
  }

  @Override
  protected String cursor() {
    return "";
  }

  @Override
  public MemberDeclaration declaration() {
    return MemberDeclaration.advertisement(attributes, filter);
  }

  @Override
  protected void setAttributes(Attributes newAttributes) {
    attributes = newAttributes;
  }

  @Override
  protected @Nullable AdvertiseResponse next() {
    Event.Builder control = nextControlEvent();
    if (control == null) {
      return hasBacklog() ? backlog.remove(backlog.keySet().iterator().next()) : null;
    }
    AdvertiseResponse.Builder response = AdvertiseResponse.newBuilder();
    switch (control.getKindCase()) {
      case READY -> response.setReady(control.getReady());
      case GAP -> response.setGap(control.getGap());
      default -> response.setConfig(control.getConfig());
    }
    return response.build();
  }

  @Override
  protected int sizeOf(AdvertiseResponse response) {
    return response.getSerializedSize();
  }

  @Override
  protected boolean hasBacklog() {
    return hasBeenReady() && (hasControlEvent() || !backlog.isEmpty());
  }

  @Override
  protected void detach() {
    onEnd.accept(this);
    answers.values().forEach(AnswerSender::fail);
    discard();
  }

  @Override
  protected void discard() {
    backlog.clear();
  }
}
