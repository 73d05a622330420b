package dev.earshot.rpc.tls;

import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * A key manager that presents the newest certificate. A handshake asks for an alias, and later for
 * its key and chain. Each set of credentials therefore has its own alias, which stays valid across
 * one reload.
 */
final class ReloadingKeyManager extends X509ExtendedKeyManager {
  private final Supplier<TlsCredentials> source;
  private long generation;
  private @Nullable TlsCredentials newest;
  private @Nullable TlsCredentials previous;

  ReloadingKeyManager(Supplier<TlsCredentials> source) {
    this.source = source;
  }

  private synchronized @Nullable String choose(String... keyTypes) {
    TlsCredentials now = source.get();
    if (!now.equals(newest)) {
      previous = newest;
      newest = now;
      generation++;
    }
    return Arrays.asList(keyTypes).contains(now.key().getAlgorithm())
        ? Long.toString(generation)
        : null;
  }

  private synchronized @Nullable TlsCredentials find(String alias) {
    return Long.toString(generation).equals(alias) ? newest : previous;
  }

  @Override
  public @Nullable PrivateKey getPrivateKey(String alias) {
    TlsCredentials credentials = find(alias);
    return credentials == null ? null : credentials.key();
  }

  @Override
  public X509Certificate @Nullable [] getCertificateChain(String alias) {
    TlsCredentials credentials = find(alias);
    return credentials == null ? null : credentials.chain();
  }

  @Override
  public @Nullable String chooseEngineClientAlias(String[] types, Principal[] cas, SSLEngine by) {
    return choose(types);
  }

  @Override
  public @Nullable String chooseEngineServerAlias(String type, Principal[] cas, SSLEngine by) {
    return choose(type);
  }

  @Override
  public @Nullable String chooseClientAlias(String[] types, Principal[] cas, Socket by) {
    return choose(types);
  }

  @Override
  public @Nullable String chooseServerAlias(String type, Principal[] cas, Socket by) {
    return choose(type);
  }

  @Override
  public String @Nullable [] getClientAliases(String type, Principal[] cas) {
    return getServerAliases(type, cas);
  }

  @Override
  public String @Nullable [] getServerAliases(String type, Principal[] cas) {
    String alias = choose(type);
    return alias == null ? null : new String[] {alias};
  }
}
