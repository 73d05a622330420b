package dev.earshot.runtime.api;

import static dev.earshot.v1.Permission.PERMISSION_ADMIN;
import static dev.earshot.v1.Permission.PERMISSION_ADVERTISE;
import static dev.earshot.v1.Permission.PERMISSION_PUBLISH;
import static dev.earshot.v1.Permission.PERMISSION_QUERY;
import static dev.earshot.v1.Permission.PERMISSION_SUBSCRIBE;

import dev.earshot.bundle.MessageIds;
import dev.earshot.model.InputLimit;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.TopicAndAudienceCache;
import dev.earshot.model.request.ValidatedAdvertiseRequest;
import dev.earshot.model.request.ValidatedMemberListRequest;
import dev.earshot.model.request.ValidatedMessage;
import dev.earshot.model.request.ValidatedQueryRequest;
import dev.earshot.model.request.ValidatedSubscribeRequest;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.ReplyCallback;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.request.AdvertiserHandle;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.rpc.trace.SamplingTracer;
import dev.earshot.runtime.access.AccessControl;
import dev.earshot.runtime.access.Caller;
import dev.earshot.runtime.limit.ClientQuota;
import dev.earshot.runtime.limit.MemoryBudget;
import dev.earshot.runtime.limit.PublishRateLimiter;
import dev.earshot.runtime.limit.RequestLimits;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.runtime.space.SpaceManager;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Event;
import dev.earshot.v1.GetOverlayRequest;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.ListMembersRequest;
import dev.earshot.v1.ListMembersResponse;
import dev.earshot.v1.Permission;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.TraceContext;
import dev.earshot.v1.UpdateMemberRequest;
import dev.earshot.v1.UpdateMemberResponse;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Publishes, subscribes, queries and advertises for every transport. It checks the request, the
 * caller's permission and the limits, and hands the request to its space's node. No method throws:
 * a failure goes to the reply or the stream.
 */
public final class MessagingApi {
  /** Roughly what an unanswered publish takes beyond its encoded size. */
  public static final int PUBLISH_OVERHEAD_BYTES = 512;

  private static final long UNANSWERED_BYTES = 48 << 20;

  private final PeerEventLoop loop;
  private final SpaceManager spaces;
  private final SamplingTracer tracer;
  private final AccessControl access;
  private final ClientQuota members;
  private final ClientQuota queries;
  private final PublishRateLimiter rate;
  private final MessageIds ids = new MessageIds();
  private final TopicAndAudienceCache parsed = new TopicAndAudienceCache();

  /** Per space, so that a space whose publishers are blocked does not stop the others. */
  private final Map<String, MemoryBudget> unanswered = new HashMap<>();

  private int openFeeds;

  public MessagingApi(
      PeerEventLoop loop,
      SpaceManager spaces,
      SamplingTracer tracer,
      AccessControl access,
      RequestLimits limits,
      MeterRegistry registry) {
    this.loop = loop;
    this.spaces = spaces;
    this.tracer = tracer;
    this.access = access;
    members = new ClientQuota("members", limits.members(), limits.membersPerClient(), registry);
    queries = new ClientQuota("queries", limits.queries(), limits.queriesPerClient(), registry);
    rate = new PublishRateLimiter(limits.publishRate(), loop::now, registry);
  }

  public void publish(
      Caller caller,
      PublishRequest request,
      @Nullable TraceContext ofCall,
      ReplyCallback<PublishResponse> answer) {
    publish(caller, request, ofCall, false, answer);
  }

  /** For XML that this peer has written itself, and that the loop need not parse again. */
  public void publishWellFormed(
      Caller caller, PublishRequest request, ReplyCallback<PublishResponse> answer) {
    publish(caller, request, null, true, answer);
  }

  private void publish(
      Caller caller,
      PublishRequest request,
      @Nullable TraceContext ofCall,
      boolean wellFormed,
      ReplyCallback<PublishResponse> answer) {
    var trace = RequestTrace.ofPublish(tracer, request.getSpace(), request.getMessage(), ofCall);
    ReplyCallback<PublishResponse> reply = trace.endingWith(answer, request.getWait());
    loop.attempt(
        () -> {
          access.check(
              caller,
              SpaceManager.nameOrDefault(request.getSpace()),
              request.getRoute() ? PERMISSION_ADMIN : PERMISSION_PUBLISH);
          if (rate.take(caller.client(), 1) == 0) {
            throw rate.refusal(caller.client());
          }
          WaitOptions waitOptions = WaitOptions.of(request);
          ValidatedMessage checked =
              wellFormed
                  ? ValidatedMessage.ofWellFormed(
                      request.getMessage(), ids, trace.context(), parsed)
                  : ValidatedMessage.of(request.getMessage(), ids, trace.context(), parsed);
          ReplyCallback<PublishResponse> counted = countUnanswered(request, reply);
          withNode(
              request.getSpace(),
              node -> node.publish(checked, waitOptions, counted),
              counted::fail);
        },
        reply::fail);
  }

  /**
   * Publishes a batch in order. The caller must bound its unanswered batches and {@link #watch} its
   * credential. To keep the order of its messages, it must hold back the next batch until {@code
   * handedOver} has run.
   */
  public void publishAll(
      Caller caller,
      PublishStreamRequest request,
      PublishBatchCallback reply,
      Runnable handedOver) {
    var batch = new BatchPublisher(request, reply, loop, tracer, ids, parsed);
    withNode(
        request.getSpace(),
        space -> access.checkGrant(caller, space, PERMISSION_PUBLISH),
        node -> {
          WaitOptions waitOptions = WaitOptions.of(request.getWait(), request.getTimeout());
          int allowed = rate.take(caller.client(), BatchPublisher.sizeOf(request));
          batch.publishFirst(allowed, node, waitOptions);
          if (allowed < BatchPublisher.sizeOf(request)) {
            batch.refuseFrom(allowed, rate.refusal(caller.client()));
          }
          handedOver.run();
        },
        refusal -> {
          batch.refuseFrom(0, refusal);
          handedOver.run();
        });
  }

  /**
   * Calls {@code end} when the caller's credential expires or is revoked. Run the result to stop
   * watching.
   */
  public Runnable watch(Caller caller, Consumer<Refusal> end) {
    return access.watch(caller, end);
  }

  public void subscribe(Caller caller, SubscribeRequest request, ResponseStream<Event> stream) {
    feed(
        new FeedRequest(
            caller, request.getSpace(), PERMISSION_SUBSCRIBE, request.getAttributesList()),
        stream,
        () -> {
          ValidatedSubscribeRequest spec = ValidatedSubscribeRequest.of(request);
          return (node, listener) -> node.subscribe(spec, listener);
        });
  }

  public void query(
      Caller caller,
      QueryRequest request,
      @Nullable TraceContext ofCall,
      ResponseStream<QueryResponse> stream) {
    RequestTrace trace = RequestTrace.ofQuery(tracer, request, ofCall);
    feed(
        new FeedRequest(caller, request.getSpace(), PERMISSION_QUERY, List.of()),
        trace.endingWith(stream),
        () -> {
          if (request.getRoute()) {
            access.check(caller, SpaceManager.nameOrDefault(request.getSpace()), PERMISSION_ADMIN);
          }
          ValidatedQueryRequest spec = ValidatedQueryRequest.of(request, trace.context());
          return (node, listener) -> node.query(spec, listener);
        });
  }

  public void advertise(
      Caller caller,
      Advertisement request,
      ResponseStream<AdvertiseResponse> stream,
      Consumer<AdvertiserHandle> started) {
    feed(
        new FeedRequest(
            caller, request.getSpace(), PERMISSION_ADVERTISE, request.getAttributesList()),
        stream,
        () -> {
          ValidatedAdvertiseRequest spec = ValidatedAdvertiseRequest.of(request);
          return (node, listener) -> {
            AdvertiserHandle advertiser = node.advertise(spec, listener);
            started.accept(advertiser);
            return advertiser;
          };
        });
  }

  public void updateMember(
      Caller caller, UpdateMemberRequest request, ReplyCallback<UpdateMemberResponse> reply) {
    withNode(
        request.getSpace(),
        space -> access.checkUpdate(caller, space, request.getAttributesList()),
        node -> node.updateMember(request, caller.subject(), reply),
        reply::fail);
  }

  public void survey(
      Caller caller, GetOverlayRequest request, ReplyCallback<GetOverlayResponse> reply) {
    withNode(
        request.getSpace(),
        name -> access.check(caller, name, PERMISSION_ADMIN),
        node -> node.survey(request, reply),
        reply::fail);
  }

  /** Counts against the caller's quota of queries while it runs. */
  public void listMembers(
      Caller caller, ListMembersRequest request, ReplyCallback<ListMembersResponse> reply) {
    loop.attempt(
        () -> {
          access.check(
              caller, SpaceManager.nameOrDefault(request.getSpace()), permissionFor(request));
          ValidatedMemberListRequest spec = ValidatedMemberListRequest.of(request);
          var counted = new OneShotReplyCallback<>(reply, queries.take(caller.client()));
          withNode(request.getSpace(), node -> node.listMembers(spec, counted), counted::fail);
        },
        reply::fail);
  }

  /**
   * Counting members of one kind needs no admin, as a receipt or a query's summary reveals the same
   * number.
   */
  private static Permission permissionFor(ListMembersRequest request) {
    if (!request.getCountOnly()) {
      return PERMISSION_ADMIN;
    }
    return switch (ValidatedMemberListRequest.kindOf(request)) {
      case MEMBER_KIND_SUBSCRIPTION -> PERMISSION_PUBLISH;
      case MEMBER_KIND_ADVERTISEMENT -> PERMISSION_QUERY;
      default -> PERMISSION_ADMIN;
    };
  }

  /** Shows what a subscription with no attributes could replay. */
  public void readLog(Caller caller, String space, long after, ReplyCallback<LogPage> reply) {
    withNode(
        space,
        name -> access.check(caller, name, PERMISSION_SUBSCRIBE),
        node -> node.readLog(after, reply),
        reply::fail);
  }

  /** Whether every stream has ended and every publish has been answered. */
  public boolean isDrained() {
    return openFeeds == 0 && unanswered.isEmpty();
  }

  /** What a feed's caller wants to do. */
  private record FeedRequest(
      Caller caller, String space, Permission permission, List<String> attributes) {}

  /**
   * Opens a stream. {@code check} validates the request before it waits for its space, and returns
   * the function that opens the feed on the node.
   */
  private <T> void feed(
      FeedRequest wanted,
      ResponseStream<T> stream,
      Supplier<BiFunction<SpaceNode, ClientFeed.Listener, ClientFeed<T>>> check) {
    openFeeds++;
    var streamer = new FeedStreamer<>(loop, stream);
    streamer.onFinish(() -> openFeeds--);
    streamer.watchStream();
    loop.attempt(
        () -> {
          String space = SpaceManager.nameOrDefault(wanted.space());
          streamer.hold(
              access.open(
                  wanted.caller(),
                  space,
                  wanted.permission(),
                  wanted.attributes(),
                  streamer::abort));
          var opener = check.get();
          ClientQuota quota = wanted.permission() == PERMISSION_QUERY ? queries : members;
          streamer.onFinish(quota.take(wanted.caller().client()));
          withNode(
              space,
              node -> {
                if (!streamer.isFinished()) {
                  streamer.start(opener.apply(node, streamer));
                }
              },
              streamer::ended);
        },
        streamer::ended);
  }

  /** {@code check} gets the space's name, and throws if the caller may not use it. */
  private void withNode(
      String space, Consumer<String> check, Consumer<SpaceNode> action, Consumer<Refusal> refused) {
    loop.attempt(
        () -> {
          check.accept(SpaceManager.nameOrDefault(space));
          withNode(space, action, refused);
        },
        refused);
  }

  private void withNode(String space, Consumer<SpaceNode> action, Consumer<Refusal> refused) {
    loop.attempt(
        () -> {
          InputLimit.NAME.check(space);
          spaces.find(
              SpaceManager.nameOrDefault(space),
              ReplyCallback.of(node -> loop.attempt(() -> action.accept(node), refused), refused));
        },
        refused);
  }

  private ReplyCallback<PublishResponse> countUnanswered(
      PublishRequest request, ReplyCallback<PublishResponse> reply) {
    String space = SpaceManager.nameOrDefault(request.getSpace());
    long bytes = (long) request.getSerializedSize() + PUBLISH_OVERHEAD_BYTES;
    MemoryBudget budget =
        unanswered.computeIfAbsent(
            space, name -> new MemoryBudget("unanswered publishes", UNANSWERED_BYTES));
    budget.take(bytes);
    return new OneShotReplyCallback<>(
        reply,
        () -> {
          budget.release(bytes);
          if (budget.isUnused()) {
            unanswered.remove(space);
          }
        });
  }
}
