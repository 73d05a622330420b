package dev.earshot.rpc.tls;

import io.grpc.Status;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import java.nio.channels.ClosedChannelException;
import java.util.Optional;
import javax.net.ssl.SSLException;

/** Recognises and explains TLS failures in the status of a gRPC call. */
public final class TlsFailures {
  private TlsFailures() {}

  /**
   * Whether the other side just closed the connection, as a TLS server does when it is sent
   * plaintext.
   */
  public static boolean isHangUp(Status status) {
    return status.getCause() instanceof ClosedChannelException
        || String.valueOf(status.getCause()).contains("Connection reset")
        || String.valueOf(status.getDescription()).startsWith("Network closed");
  }

  /** What went wrong, if it was TLS. */
  public static Optional<String> explain(Status status) {
    for (Throwable cause = status.getCause(); cause != null; cause = cause.getCause()) {
      String message = String.valueOf(cause.getMessage());
      if (cause instanceof NotSslRecordException) {
        return Optional.of("it does not speak TLS; set earshot.tls.dir on every service");
      } else if (cause instanceof SslHandshakeTimeoutException) {
        return Optional.empty();
      } else if (cause instanceof SSLException) {
        return Optional.of(
            message.contains("fatal alert") && message.contains("certificate")
                ? "TLS failed: it refuses this process's certificate, and its log says why"
                : "TLS failed: " + message);
      }
    }
    return Optional.empty();
  }
}
