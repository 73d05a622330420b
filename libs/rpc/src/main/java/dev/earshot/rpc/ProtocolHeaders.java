package dev.earshot.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.ClientInterceptor;
import io.grpc.Metadata;
import io.grpc.stub.MetadataUtils;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.Optional;

/**
 * The gRPC headers in which every internal call names its sender's cluster and protocol version.
 */
public final class ProtocolHeaders {
  /** The version that this release speaks. */
  public static final int VERSION = 1;

  /**
   * Adjacent versions must work together, so that a cluster can be upgraded pod by pod. The newer
   * side must stay compatible, as only it knows both versions.
   */
  static final int OLDEST_ACCEPTED = Math.max(1, VERSION - 1);

  static final int NEWEST_ACCEPTED = VERSION + 1;

  static final Metadata.Key<String> CLUSTER_KEY =
      Metadata.Key.of("earshot-cluster", Metadata.ASCII_STRING_MARSHALLER);
  static final Metadata.Key<String> VERSION_KEY =
      Metadata.Key.of("earshot-protocol", Metadata.ASCII_STRING_MARSHALLER);

  private ProtocolHeaders() {}

  public static ClientInterceptor clientInterceptor(String cluster) {
    return MetadataUtils.newAttachHeadersInterceptor(headers(cluster));
  }

  static Metadata headers(String cluster) {
    var headers = new Metadata();
    headers.put(CLUSTER_KEY, URLEncoder.encode(cluster, UTF_8));
    headers.put(VERSION_KEY, Integer.toString(VERSION));
    return headers;
  }

  /** Why a service of this cluster must refuse a call with these headers, if it must. */
  static Optional<String> mismatch(String cluster, Metadata headers) {
    String theirCluster = headers.get(CLUSTER_KEY);
    String theirVersion = headers.get(VERSION_KEY);
    if (theirCluster == null || theirVersion == null) {
      return Optional.of("this service is internal, and the call names no cluster or protocol");
    }
    try {
      String decoded = URLDecoder.decode(theirCluster, UTF_8);
      if (!decoded.equals(cluster)) {
        return Optional.of(
            "a call from cluster \"%s\" reached a service of cluster \"%s\""
                .formatted(decoded, cluster));
      }
      int version = Integer.parseInt(theirVersion);
      if (version < OLDEST_ACCEPTED || version > NEWEST_ACCEPTED) {
        return Optional.of(
            "the caller speaks protocol version %s, and this service accepts %s to %s"
                .formatted(version, OLDEST_ACCEPTED, NEWEST_ACCEPTED));
      }
      return Optional.empty();
    } catch (IllegalArgumentException malformed) {
      return Optional.of("the call's cluster or protocol version is malformed");
    }
  }
}
