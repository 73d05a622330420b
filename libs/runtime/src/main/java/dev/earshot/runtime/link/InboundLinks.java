package dev.earshot.runtime.link;

import dev.earshot.overlay.host.Scheduler;
import dev.earshot.runtime.loop.PeerEventLoop;
import dev.earshot.wire.common.Peer;
import dev.earshot.wire.overlay.Absent;
import dev.earshot.wire.overlay.Frame;
import dev.earshot.wire.overlay.Greeting;
import dev.earshot.wire.overlay.LinkRequest;
import dev.earshot.wire.overlay.LinkResponse;
import dev.earshot.wire.overlay.LinkServiceGrpc;
import dev.earshot.wire.overlay.SpaceFrame;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The gRPC service that accepts links from other peers, and passes their frames to a {@link
 * LinkListener}.
 */
public final class InboundLinks extends LinkServiceGrpc.LinkServiceImplBase {
  public static final String PATH = "/" + LinkServiceGrpc.getLinkMethod().getFullMethodName();

  private static final Frame ABSENT =
      Frame.newBuilder().setAbsent(Absent.getDefaultInstance()).build();

  /** A live caller would have closed its idle link long before. */
  private static final long ABANDONED_MILLIS = 2 * OutboundLinks.IDLE_MILLIS;

  private final Peer self;
  private final PeerEventLoop loop;
  private final OutboundLinks links;
  private final LinkListener listener;
  private final LinkEventReporter events;
  private final Map<String, InboundLink> byPeerId = new HashMap<>();

  public InboundLinks(
      Peer self,
      PeerEventLoop loop,
      OutboundLinks links,
      LinkListener listener,
      LinkEventReporter events) {
    this.self = self;
    this.loop = loop;
    this.links = links;
    this.listener = listener;
    this.events = events;
  }

  @Override
  public StreamObserver<LinkRequest> link(StreamObserver<LinkResponse> responses) {
    return new InboundLink((ServerCallStreamObserver<LinkResponse>) responses);
  }

  private final class InboundLink implements StreamObserver<LinkRequest> {
    private final StreamObserver<LinkResponse> responses;
    private @Nullable Peer from;
    private Scheduler.Timer watch;
    private boolean heard;
    private boolean ended;

    InboundLink(ServerCallStreamObserver<LinkResponse> responses) {
      this.responses = responses;
      responses.setOnCancelHandler(this::broken);
      watch = loop.schedule(ABANDONED_MILLIS, this::checkHeard);
    }

    @Override
    public void onNext(LinkRequest request) {
      heard = true;
      if (from == null && !ended) {
        greet(request.getGreeting());
      }
      if (from != null && !ended) {
        for (SpaceFrame frame : request.getFramesList()) {
          if (!listener.receive(from, frame) && !frame.getFrame().hasAbsent()) {
            links.send(frame.getSpace(), from, ABSENT);
          }
        }
      }
    }

    private void greet(Greeting greeting) {
      Peer caller = greeting.getFrom();
      if (caller.getId().isEmpty() || caller.getAddress().isEmpty()) {
        refuse(Status.INVALID_ARGUMENT, "a link starts with a greeting that names the caller");
      } else if (!greeting.getExpectedPeerId().equals(self.getId())) {
        refuse(Status.FAILED_PRECONDITION, "this address now belongs to peer " + self.getId());
      } else {
        // Frames still on their way along an older stream must not arrive among the newer ones.
        InboundLink older = byPeerId.get(caller.getId());
        if (older != null) {
          older.refuse(Status.ABORTED, "replaced by a newer link");
        }
        from = caller;
        byPeerId.put(caller.getId(), this);
        responses.onNext(LinkResponse.getDefaultInstance());
      }
    }

    @Override
    public void onCompleted() {
      if (end()) {
        responses.onCompleted();
      }
    }

    @Override
    public void onError(Throwable failure) {
      broken();
    }

    private void checkHeard() {
      if (heard && from != null) {
        heard = false;
        watch = loop.schedule(ABANDONED_MILLIS, this::checkHeard);
      } else {
        refuse(Status.ABORTED, "the link has been silent for too long");
      }
    }

    private void refuse(Status status, String why) {
      broken();
      responses.onError(status.withDescription(why).asRuntimeException());
    }

    private void broken() {
      if (end() && from != null) {
        events.reset(from);
      }
    }

    /** Returns false if the link had ended before. */
    private boolean end() {
      if (ended) {
        return false;
      }
      ended = true;
      watch.cancel();
      if (from != null) {
        byPeerId.remove(from.getId());
      }
      return true;
    }
  }
}
