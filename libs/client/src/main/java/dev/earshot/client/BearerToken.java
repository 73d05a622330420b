package dev.earshot.client;

import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.stub.MetadataUtils;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * Adds a bearer token to each call, fetched anew from its source. No message or exception quotes
 * it.
 */
final class BearerToken implements ClientInterceptor {
  private static final Metadata.Key<String> AUTHORIZATION =
      Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER);
  private static final int MAX_BYTES = 16 << 10;
  private static final Pattern FORM = Pattern.compile("[\\w.~+/=-]+");

  private final String origin;
  private final Supplier<String> source;
  private final boolean renewable;
  private volatile String lastGood;

  private BearerToken(String origin, Supplier<String> source, boolean renewable) {
    this.origin = origin;
    this.source = source;
    this.renewable = renewable;
    lastGood = checked(source.get());
  }

  static BearerToken fixed(String token) {
    return new BearerToken("the token", () -> token, false);
  }

  static BearerToken from(Supplier<String> source) {
    return new BearerToken("the token", source, true);
  }

  static BearerToken inFile(Path file) {
    return new BearerToken("the token in " + file, () -> read(file), true);
  }

  /** Whether a later call may have another token. */
  boolean isRenewable() {
    return renewable;
  }

  /**
   * The source's token, or the last good one if the source fails, as a file may while it is
   * replaced.
   */
  private String current() {
    try {
      lastGood = checked(source.get());
    } catch (RuntimeException temporary) {
      // If the failure lasts, the peer will say that the token has expired.
    }
    return lastGood;
  }

  @Override
  public <Q, R> ClientCall<Q, R> interceptCall(
      MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
    var headers = new Metadata();
    headers.put(AUTHORIZATION, "Bearer " + current());
    return MetadataUtils.newAttachHeadersInterceptor(headers).interceptCall(method, options, next);
  }

  private String checked(String text) {
    String token = text.replace("\uFEFF", "").strip();
    if (token.isEmpty()) {
      throw new IllegalArgumentException(origin + " is empty");
    } else if (token.length() > MAX_BYTES) {
      throw new IllegalArgumentException(origin + " is longer than 16 KiB");
    } else if (!FORM.matcher(token).matches()) {
      throw new IllegalArgumentException(origin + " has spaces or characters that no token has");
    }
    return token;
  }

  private static String read(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return CredentialFiles.ascii(in.readNBytes(8 * MAX_BYTES));
    } catch (IOException e) {
      // Not the path: it may be a token that was given in the wrong place.
      throw new IllegalArgumentException(
          "cannot read the token file: " + e.getClass().getSimpleName());
    }
  }
}
