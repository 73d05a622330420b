package dev.earshot.bench.harness;

import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceRequest;
import io.opentelemetry.proto.collector.trace.v1.ExportTraceServiceResponse;
import io.opentelemetry.proto.collector.trace.v1.TraceServiceGrpc;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;

/** An OTLP collector on loopback that keeps nothing. */
public final class DiscardingSpanCollector extends TraceServiceGrpc.TraceServiceImplBase
    implements AutoCloseable {
  private final Server server;
  private volatile boolean used;

  public DiscardingSpanCollector() throws IOException {
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(this)
            .build()
            .start();
  }

  /** The JVM options that make a peer sample this share of its messages, and export here. */
  public List<String> peerOptions(double ratio) {
    return List.of(
        "-Dearshot.otlp-endpoint=127.0.0.1:" + server.getPort(), "-Dearshot.trace-ratio=" + ratio);
  }

  public boolean wasUsed() {
    return used;
  }

  @Override
  public void export(
      ExportTraceServiceRequest request, StreamObserver<ExportTraceServiceResponse> response) {
    used = true;
    response.onNext(ExportTraceServiceResponse.getDefaultInstance());
    response.onCompleted();
  }

  @Override
  public void close() {
    server.shutdownNow();
  }
}
