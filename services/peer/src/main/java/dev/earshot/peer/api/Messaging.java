package dev.earshot.peer.api;

import static dev.earshot.v1.Permission.PERMISSION_ADMIN;
import static dev.earshot.v1.Permission.PERMISSION_ADVERTISE;
import static dev.earshot.v1.Permission.PERMISSION_PUBLISH;
import static dev.earshot.v1.Permission.PERMISSION_QUERY;
import static dev.earshot.v1.Permission.PERMISSION_SUBSCRIBE;

import dev.earshot.bundle.MessageIds;
import dev.earshot.model.Limit;
import dev.earshot.model.Refusal;
import dev.earshot.model.request.AdvertisementSpec;
import dev.earshot.model.request.CheckedMessage;
import dev.earshot.model.request.MemberListSpec;
import dev.earshot.model.request.ParseCache;
import dev.earshot.model.request.QuerySpec;
import dev.earshot.model.request.SubscriptionSpec;
import dev.earshot.model.request.WaitOptions;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.members.ClientFeed;
import dev.earshot.overlay.request.Advertiser;
import dev.earshot.overlay.retained.LogPage;
import dev.earshot.peer.access.Access;
import dev.earshot.peer.access.Caller;
import dev.earshot.peer.limit.LimitsConfig;
import dev.earshot.peer.limit.PublishRate;
import dev.earshot.peer.limit.Quota;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.space.Spaces;
import dev.earshot.rpc.trace.SamplingTracer;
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
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Checks clients' requests, permissions and limits, and takes the requests to their space's node.
 * It is the only way there from any API. No method throws.
 */
@Singleton
public final class Messaging {
  /** Roughly what an unanswered publish takes beyond its encoded size. */
  public static final int PUBLISH_OVERHEAD_BYTES = 512;

  private static final long UNANSWERED_BYTES = 48 << 20;

  private final Loop loop;
  private final Spaces spaces;
  private final SamplingTracer traces;
  private final Access access;
  private final Quota members;
  private final Quota queries;
  private final PublishRate rate;
  private final MessageIds ids = new MessageIds();
  private final ParseCache parsed = new ParseCache();

  /** For each space apart, so that one whose publishers are held up does not stop the others. */
  private final Map<String, Allowance> unanswered = new HashMap<>();

  private int openFeeds;

  Messaging(
      Loop loop,
      Spaces spaces,
      SamplingTracer traces,
      Access access,
      LimitsConfig limits,
      MeterRegistry registry) {
    this.loop = loop;
    this.spaces = spaces;
    this.traces = traces;
    this.access = access;
    members = new Quota("members", limits.members(), limits.membersPerClient(), registry);
    queries = new Quota("queries", limits.queries(), limits.queriesPerClient(), registry);
    rate = new PublishRate(limits.publishRate(), loop::now, registry);
  }

  public void publish(
      Caller caller,
      PublishRequest request,
      @Nullable TraceContext ofCall,
      Reply<PublishResponse> answer) {
    publish(caller, request, ofCall, false, answer);
  }

  /** For XML that this peer has written itself, and that the loop need not parse again. */
  public void publishWellFormed(
      Caller caller, PublishRequest request, Reply<PublishResponse> answer) {
    publish(caller, request, null, true, answer);
  }

  private void publish(
      Caller caller,
      PublishRequest request,
      @Nullable TraceContext ofCall,
      boolean wellFormed,
      Reply<PublishResponse> answer) {
    var trace = RequestTrace.ofPublish(traces, request.getSpace(), request.getMessage(), ofCall);
    Reply<PublishResponse> reply = trace.endingWith(answer, request.getWait());
    loop.attempt(
        () -> {
          access.check(
              caller,
              Spaces.nameOrDefault(request.getSpace()),
              request.getRoute() ? PERMISSION_ADMIN : PERMISSION_PUBLISH);
          if (rate.take(caller.client(), 1) == 0) {
            throw rate.refusal(caller.client());
          }
          WaitOptions patience = WaitOptions.of(request);
          CheckedMessage draft =
              wellFormed
                  ? CheckedMessage.ofWellFormed(request.getMessage(), ids, trace.context(), parsed)
                  : CheckedMessage.of(request.getMessage(), ids, trace.context(), parsed);
          Reply<PublishResponse> counted = countUnanswered(request, reply);
          withNode(
              request.getSpace(), node -> node.publish(draft, patience, counted), counted::fail);
        },
        reply::fail);
  }

  /**
   * Publishes a batch in order. Its stream bounds what is unanswered, is {@link #watch watched},
   * and to keep its order holds its next batch until {@code handedOver} has run.
   */
  public void publishAll(
      Caller caller, PublishStreamRequest request, BatchReply reply, Runnable handedOver) {
    var batch = new Batch(request, reply, loop, traces, ids, parsed);
    withNode(
        request.getSpace(),
        space -> access.checkGrant(caller, space, PERMISSION_PUBLISH),
        node -> {
          WaitOptions patience = WaitOptions.of(request.getWait(), request.getTimeout());
          int allowed = rate.take(caller.client(), Batch.sizeOf(request));
          batch.publishFirst(allowed, node, patience);
          if (allowed < Batch.sizeOf(request)) {
            batch.refuseFrom(allowed, rate.refusal(caller.client()));
          }
          handedOver.run();
        },
        refusal -> {
          batch.refuseFrom(0, refusal);
          handedOver.run();
        });
  }

  /** Calls {@code end} when the caller's credential lapses, until the result has been run. */
  public Runnable watch(Caller caller, Consumer<Refusal> end) {
    return access.watch(caller, end);
  }

  public void subscribe(Caller caller, SubscribeRequest request, Outlet<Event> outlet) {
    feed(
        new Use(caller, request.getSpace(), PERMISSION_SUBSCRIBE, request.getAttributesList()),
        outlet,
        () -> {
          SubscriptionSpec spec = SubscriptionSpec.of(request);
          return (node, listener) -> node.subscribe(spec, listener);
        });
  }

  public void query(
      Caller caller,
      QueryRequest request,
      @Nullable TraceContext ofCall,
      Outlet<QueryResponse> outlet) {
    RequestTrace trace = RequestTrace.ofQuery(traces, request, ofCall);
    feed(
        new Use(caller, request.getSpace(), PERMISSION_QUERY, List.of()),
        trace.endingWith(outlet),
        () -> {
          if (request.getRoute()) {
            access.check(caller, Spaces.nameOrDefault(request.getSpace()), PERMISSION_ADMIN);
          }
          QuerySpec spec = QuerySpec.of(request, trace.context());
          return (node, listener) -> node.query(spec, listener);
        });
  }

  public void advertise(
      Caller caller,
      Advertisement request,
      Outlet<AdvertiseResponse> outlet,
      Consumer<Advertiser> started) {
    feed(
        new Use(caller, request.getSpace(), PERMISSION_ADVERTISE, request.getAttributesList()),
        outlet,
        () -> {
          AdvertisementSpec spec = AdvertisementSpec.of(request);
          return (node, listener) -> {
            Advertiser advertiser = node.advertise(spec, listener);
            started.accept(advertiser);
            return advertiser;
          };
        });
  }

  public void updateMember(
      Caller caller, UpdateMemberRequest request, Reply<UpdateMemberResponse> reply) {
    withNode(
        request.getSpace(),
        space -> access.checkUpdate(caller, space, request.getAttributesList()),
        node -> node.updateMember(request, caller.subject(), reply),
        reply::fail);
  }

  public void survey(Caller caller, GetOverlayRequest request, Reply<GetOverlayResponse> reply) {
    withNode(
        request.getSpace(),
        name -> access.check(caller, name, PERMISSION_ADMIN),
        node -> node.survey(request, reply),
        reply::fail);
  }

  /** Takes one of the caller's queries while it lasts. */
  public void listMembers(
      Caller caller, ListMembersRequest request, Reply<ListMembersResponse> reply) {
    loop.attempt(
        () -> {
          access.check(caller, Spaces.nameOrDefault(request.getSpace()), permissionFor(request));
          MemberListSpec spec = MemberListSpec.of(request);
          var counted = new SingleReply<>(reply, queries.take(caller.client()));
          withNode(request.getSpace(), node -> node.listMembers(spec, counted), counted::fail);
        },
        reply::fail);
  }

  /** A count of one kind is what a receipt or a summary would show. */
  private static Permission permissionFor(ListMembersRequest request) {
    if (!request.getCountOnly()) {
      return PERMISSION_ADMIN;
    }
    return switch (MemberListSpec.kindOf(request)) {
      case MEMBER_KIND_SUBSCRIPTION -> PERMISSION_PUBLISH;
      case MEMBER_KIND_ADVERTISEMENT -> PERMISSION_QUERY;
      default -> PERMISSION_ADMIN;
    };
  }

  /** Shows what a subscription with no attributes could replay. */
  public void readLog(Caller caller, String space, long after, Reply<LogPage> reply) {
    withNode(
        space,
        name -> access.check(caller, name, PERMISSION_SUBSCRIBE),
        node -> node.readLog(after, reply),
        reply::fail);
  }

  /** Whether every client has been given all that there was for it. */
  public boolean owesNothing() {
    return openFeeds == 0 && unanswered.isEmpty();
  }

  /** What a feed's caller wants to do. */
  private record Use(Caller caller, String space, Permission permission, List<String> attributes) {}

  /** {@code check} refuses a bad request before it waits for its space, or says how to start it. */
  private <T> void feed(
      Use use,
      Outlet<T> outlet,
      Supplier<BiFunction<SpaceNode, ClientFeed.Listener, ClientFeed<T>>> check) {
    openFeeds++;
    var pump = new FeedPump<>(loop, outlet);
    pump.onFinish(() -> openFeeds--);
    pump.watchOutlet();
    loop.attempt(
        () -> {
          String space = Spaces.nameOrDefault(use.space());
          pump.hold(
              access.open(use.caller(), space, use.permission(), use.attributes(), pump::abort));
          var opener = check.get();
          Quota quota = use.permission() == PERMISSION_QUERY ? queries : members;
          pump.onFinish(quota.take(use.caller().client()));
          withNode(
              space,
              node -> {
                if (!pump.isFinished()) {
                  pump.start(opener.apply(node, pump));
                }
              },
              pump::ended);
        },
        pump::ended);
  }

  /** {@code check} gets the space's name, and throws if the caller may not use it. */
  private void withNode(
      String space, Consumer<String> check, Consumer<SpaceNode> action, Consumer<Refusal> refused) {
    loop.attempt(
        () -> {
          check.accept(Spaces.nameOrDefault(space));
          withNode(space, action, refused);
        },
        refused);
  }

  private void withNode(String space, Consumer<SpaceNode> action, Consumer<Refusal> refused) {
    loop.attempt(
        () -> {
          Limit.NAME.check(space);
          spaces.find(
              Spaces.nameOrDefault(space),
              Reply.of(node -> loop.attempt(() -> action.accept(node), refused), refused));
        },
        refused);
  }

  private Reply<PublishResponse> countUnanswered(
      PublishRequest request, Reply<PublishResponse> reply) {
    String space = Spaces.nameOrDefault(request.getSpace());
    long bytes = (long) request.getSerializedSize() + PUBLISH_OVERHEAD_BYTES;
    Allowance allowance =
        unanswered.computeIfAbsent(
            space, name -> new Allowance("unanswered publishes", UNANSWERED_BYTES));
    allowance.take(bytes);
    return new SingleReply<>(
        reply,
        () -> {
          allowance.giveBack(bytes);
          if (allowance.isUnused()) {
            unanswered.remove(space);
          }
        });
  }
}
