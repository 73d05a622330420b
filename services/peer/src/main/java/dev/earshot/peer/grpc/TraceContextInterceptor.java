package dev.earshot.peer.grpc;

import dev.earshot.rpc.trace.TraceContexts;
import dev.earshot.v1.TraceContext;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.quarkus.arc.Unremovable;
import jakarta.inject.Singleton;
import org.jspecify.annotations.Nullable;

/** Hands an endpoint the trace context in its call's metadata. */
@Singleton
@Unremovable
public final class TraceContextInterceptor implements ServerInterceptor {
  private static final Context.Key<TraceContext> KEY = Context.key("caller's trace");

  static @Nullable TraceContext current() {
    return KEY.get();
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    TraceContext given = TraceContexts.ofHeaders(headers);
    // A stream of requests may last for days, and is no one trace.
    return given == null || !call.getMethodDescriptor().getType().clientSendsOneMessage()
        ? next.startCall(call, headers)
        : Contexts.interceptCall(Context.current().withValue(KEY, given), call, headers, next);
  }
}
