package dev.earshot.e2e.rig;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.earshot.local.ClusterProcess;
import dev.earshot.pki.CertificateAndKey;
import dev.earshot.v1.SpaceServiceGrpc;
import dev.earshot.wire.bootstrap.BootstrapServiceGrpc;
import dev.earshot.wire.cache.CacheServiceGrpc;
import dev.earshot.wire.overlay.LinkServiceGrpc;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.TlsChannelCredentials;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;

/** A client that calls the internal service of the process with this name. */
public record InternalCall(String name, String address, Path caFile) {
  public static InternalCall to(ClusterProcess process, Certificates files) {
    return new InternalCall(process.name(), process.address(), files.caFile());
  }

  /** How the call ends with a made-up token, and this certificate unless it is null. */
  public Status.Code with(CertificateAndKey shown) throws IOException {
    return with("a.b.c", shown);
  }

  /** How the call ends with this bearer token, and this certificate unless it is null. */
  public Status.Code with(String token, CertificateAndKey shown) throws IOException {
    var tls = TlsChannelCredentials.newBuilder().trustManager(caFile.toFile());
    if (shown != null) {
      tls.keyManager(bytes(shown.certificatePem()), bytes(shown.keyPem()));
    }
    var headers = new Metadata();
    headers.put(
        Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + token);
    ManagedChannel channel = Grpc.newChannelBuilder(address, tls.build()).build();
    try {
      var options = CallOptions.DEFAULT.withDeadlineAfter(Waiting.TIMEOUT.toSeconds(), SECONDS);
      return outcome(channel.newCall(method(), options), headers);
    } finally {
      channel.shutdownNow();
    }
  }

  private static <R> Status.Code outcome(ClientCall<?, R> call, Metadata headers) {
    var outcome = new CompletableFuture<Status.Code>();
    call.start(
        new ClientCall.Listener<R>() {
          @Override
          public void onClose(Status status, Metadata trailers) {
            outcome.complete(status.getCode());
          }
        },
        headers);
    call.halfClose();
    return outcome.join();
  }

  private MethodDescriptor<?, ?> method() {
    return switch (name) {
      case "bootstrap-directory" -> BootstrapServiceGrpc.getEnterMethod();
      case "space-directory" -> SpaceServiceGrpc.getListSpacesMethod();
      case "sync-cache" -> CacheServiceGrpc.getReadMethod();
      default -> LinkServiceGrpc.getLinkMethod();
    };
  }

  private static InputStream bytes(String text) {
    return new ByteArrayInputStream(text.getBytes(UTF_8));
  }
}
