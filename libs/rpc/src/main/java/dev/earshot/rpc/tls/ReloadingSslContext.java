package dev.earshot.rpc.tls;

import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ApplicationProtocolNegotiator;
import io.netty.handler.ssl.SslContext;
import java.util.List;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSessionContext;

/**
 * A client's SSL context that gives each new connection the newest certificates, however old its
 * channel is.
 */
final class ReloadingSslContext extends SslContext {
  private final Supplier<TlsCredentials> credentials;

  ReloadingSslContext(Supplier<TlsCredentials> credentials) {
    this.credentials = credentials;
  }

  @Override
  public SSLEngine newEngine(ByteBufAllocator allocator) {
    return newest().newEngine(allocator);
  }

  /** Without an address no session is resumed, so both certificates are checked every time. */
  @Override
  public SSLEngine newEngine(ByteBufAllocator allocator, String host, int port) {
    return newEngine(allocator);
  }

  @Override
  public boolean isClient() {
    return true;
  }

  @Override
  public List<String> cipherSuites() {
    return newest().cipherSuites();
  }

  @Override
  @SuppressWarnings("deprecation")
  public ApplicationProtocolNegotiator applicationProtocolNegotiator() {
    return newest().applicationProtocolNegotiator();
  }

  @Override
  public SSLSessionContext sessionContext() {
    return newest().sessionContext();
  }

  private SslContext newest() {
    return credentials.get().outgoing();
  }
}
