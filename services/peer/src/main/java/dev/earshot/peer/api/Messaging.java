package dev.earshot.peer.api;

import dev.earshot.kit.trace.Traces;
import dev.earshot.overlay.SpaceNode;
import dev.earshot.overlay.delivery.AdvertisementSpec;
import dev.earshot.overlay.delivery.Advertiser;
import dev.earshot.overlay.delivery.Draft;
import dev.earshot.overlay.delivery.Feed;
import dev.earshot.overlay.delivery.Patience;
import dev.earshot.overlay.delivery.QuerySpec;
import dev.earshot.overlay.delivery.SubscriptionSpec;
import dev.earshot.overlay.host.Reply;
import dev.earshot.overlay.input.Limit;
import dev.earshot.overlay.input.Refusal;
import dev.earshot.peer.loop.Loop;
import dev.earshot.peer.space.Spaces;
import dev.earshot.v1.AdvertiseResponse;
import dev.earshot.v1.Advertisement;
import dev.earshot.v1.Event;
import dev.earshot.v1.GetOverlayResponse;
import dev.earshot.v1.PublishRequest;
import dev.earshot.v1.PublishResponse;
import dev.earshot.v1.PublishStreamRequest;
import dev.earshot.v1.QueryRequest;
import dev.earshot.v1.QueryResponse;
import dev.earshot.v1.SubscribeRequest;
import dev.earshot.v1.TraceContext;
import dev.earshot.v1.UpdateMemberRequest;
import dev.earshot.v1.UpdateMemberResponse;
import jakarta.inject.Singleton;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Checks clients' requests and takes them to their space's node. No method throws. */
@Singleton
public final class Messaging {
  /** Roughly what an unanswered publish takes beyond its encoded size. */
  public static final int PUBLISH_OVERHEAD_BYTES = 512;

  private static final long UNANSWERED_BYTES = 48 << 20;

  private final Loop loop;
  private final Spaces spaces;
  private final Traces traces;
  private final MessageIds ids = new MessageIds();

  /** For each space apart, so that one whose publishers are held up does not stop the others. */
  private final Map<String, Allowance> unanswered = new HashMap<>();

  private int openFeeds;

  Messaging(Loop loop, Spaces spaces, Traces traces) {
    this.loop = loop;
    this.spaces = spaces;
    this.traces = traces;
  }

  public void publish(
      PublishRequest request, @Nullable TraceContext ofCall, Reply<PublishResponse> caller) {
    var trace = RequestTrace.ofPublish(traces, request.getSpace(), request.getMessage(), ofCall);
    Reply<PublishResponse> reply = trace.endingWith(caller, request.getWait());
    loop.attempt(
        () -> {
          Patience patience = Patience.of(request.getWait(), request.getTimeout());
          Draft draft = Draft.of(request.getMessage(), ids, trace.context());
          Reply<PublishResponse> counted = countUnanswered(request, reply);
          withNode(
              request.getSpace(), node -> node.publish(draft, patience, counted), counted::fail);
        },
        reply::fail);
  }

  /**
   * Publishes a batch in order, with one reply for each message. The caller bounds what is
   * unanswered, and to keep its order holds its next batch until {@code handedOver} has run.
   */
  public void publishAll(
      PublishStreamRequest batch, List<Reply<PublishResponse>> replies, Runnable handedOver) {
    withNode(
        batch.getSpace(),
        node -> {
          Patience patience = Patience.of(batch.getWait(), batch.getTimeout());
          for (int i = 0; i < replies.size(); i++) {
            var message = batch.getMessages(i);
            var trace = RequestTrace.ofPublish(traces, batch.getSpace(), message, null);
            var reply = trace.endingWith(replies.get(i), batch.getWait());
            loop.attempt(
                () -> node.publish(Draft.of(message, ids, trace.context()), patience, reply),
                reply::fail);
          }
          handedOver.run();
        },
        refusal -> {
          for (int i = 0; i < replies.size(); i++) {
            RequestTrace.ofPublish(traces, batch.getSpace(), batch.getMessages(i), null)
                .endingWith(replies.get(i), batch.getWait())
                .fail(refusal);
          }
          handedOver.run();
        });
  }

  public void subscribe(SubscribeRequest request, Outlet<Event> outlet) {
    feed(
        request.getSpace(),
        outlet,
        () -> {
          SubscriptionSpec spec = SubscriptionSpec.of(request);
          return (node, listener) -> node.subscribe(spec, listener);
        });
  }

  public void query(
      QueryRequest request, @Nullable TraceContext ofCall, Outlet<QueryResponse> outlet) {
    RequestTrace trace = RequestTrace.ofQuery(traces, request, ofCall);
    feed(
        request.getSpace(),
        trace.endingWith(outlet),
        () -> {
          QuerySpec spec = QuerySpec.of(request, trace.context());
          return (node, listener) -> node.query(spec, listener);
        });
  }

  public void advertise(
      Advertisement request, Outlet<AdvertiseResponse> outlet, Consumer<Advertiser> started) {
    feed(
        request.getSpace(),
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

  public void updateMember(UpdateMemberRequest request, Reply<UpdateMemberResponse> reply) {
    withNode(request.getSpace(), node -> node.updateMember(request, "", reply), reply::fail);
  }

  public void survey(String space, Reply<GetOverlayResponse> reply) {
    withNode(space, node -> node.survey(reply), reply::fail);
  }

  /** Whether every client has been given all that there was for it. */
  public boolean owesNothing() {
    return openFeeds == 0 && unanswered.isEmpty();
  }

  /** {@code check} refuses a bad request before it waits for its space, or says how to start it. */
  private <T> void feed(
      String space,
      Outlet<T> outlet,
      Supplier<BiFunction<SpaceNode, Feed.Listener, Feed<T>>> check) {
    openFeeds++;
    var pump = new FeedPump<>(loop, outlet, () -> openFeeds--);
    pump.watchOutlet();
    loop.attempt(
        () -> {
          var opener = check.get();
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
