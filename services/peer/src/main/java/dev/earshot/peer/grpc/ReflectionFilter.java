package dev.earshot.peer.grpc;

import com.google.protobuf.Message;
import dev.earshot.wire.overlay.LinkServiceGrpc;
import io.grpc.ForwardingServerCall.SimpleForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.quarkus.grpc.GlobalInterceptor;
import jakarta.inject.Singleton;
import java.util.List;

/** Hides the internal link service from the list that gRPC reflection gives to clients. */
@Singleton
@GlobalInterceptor
final class ReflectionFilter implements ServerInterceptor {
  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    if (!call.getMethodDescriptor().getFullMethodName().startsWith("grpc.reflection.")) {
      return next.startCall(call, headers);
    }
    return next.startCall(
        new SimpleForwardingServerCall<>(call) {
          @Override
          @SuppressWarnings("unchecked") // A message's builder builds its own type.
          public void sendMessage(R response) {
            super.sendMessage((R) withoutLinks((Message) response));
          }
        },
        headers);
  }

  /** Goes by the fields' names, which the two versions of reflection have in common. */
  private static Message withoutLinks(Message response) {
    var listing = response.getDescriptorForType().findFieldByName("list_services_response");
    if (!response.hasField(listing)) {
      return response;
    }
    var services = listing.getMessageType().findFieldByName("service");
    var name = services.getMessageType().findFieldByName("name");
    var all = (Message) response.getField(listing);
    List<?> shown =
        ((List<?>) all.getField(services))
            .stream()
                .filter(
                    each -> !((Message) each).getField(name).equals(LinkServiceGrpc.SERVICE_NAME))
                .toList();
    return response.toBuilder()
        .setField(listing, all.toBuilder().setField(services, shown).build())
        .build();
  }
}
