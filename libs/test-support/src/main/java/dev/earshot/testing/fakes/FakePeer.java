package dev.earshot.testing.fakes;

import dev.earshot.wire.overlay.LinkRequest;
import dev.earshot.wire.overlay.LinkResponse;
import dev.earshot.wire.overlay.LinkServiceGrpc;
import dev.earshot.wire.overlay.SpaceFrame;
import io.grpc.Status;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.StreamObserver;

/** The far end of a link. It reads the greeting, and then only once it is told to. */
public final class FakePeer extends LinkServiceGrpc.LinkServiceImplBase {
  public static final String ID = "far";

  public final RecordingStreamObserver<ServerCallStreamObserver<LinkResponse>> links =
      new RecordingStreamObserver<>();
  public final RecordingStreamObserver<SpaceFrame> frames = new RecordingStreamObserver<>();

  /** Waits for the next link, and reads all that comes on it. */
  public StreamObserver<LinkResponse> accept() throws InterruptedException {
    var link = links.next();
    link.request(Integer.MAX_VALUE);
    return link;
  }

  @Override
  public StreamObserver<LinkRequest> link(StreamObserver<LinkResponse> responses) {
    var call = (ServerCallStreamObserver<LinkResponse>) responses;
    call.disableAutoRequest();
    call.request(1);
    return new RecordingStreamObserver<>() {
      @Override
      public void onNext(LinkRequest request) {
        if (!request.hasGreeting()) {
          request.getFramesList().forEach(frames::onNext);
        } else if (request.getGreeting().getExpectedPeerId().equals(ID)) {
          call.onNext(LinkResponse.getDefaultInstance());
          links.onNext(call);
        } else {
          call.onError(Status.FAILED_PRECONDITION.asRuntimeException());
        }
      }

      @Override
      public void onCompleted() {
        frames.onCompleted();
        call.onCompleted();
      }
    };
  }
}
