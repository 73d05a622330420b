package dev.earshot.peer.opax;

import dev.earshot.rpc.tls.ClusterTls;
import io.netty.channel.Channel;
import io.netty.handler.ssl.SslHandler;
import io.quarkus.runtime.configuration.ConfigurationException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;

/**
 * Runs TLS on an OPAX connection: the peer shows the cluster's certificate, and the client one of
 * its own.
 */
record MutualTlsHandshake(SSLContext context, X509TrustManager authorities) {
  @SuppressWarnings("UnusedException") // With a cause, Quarkus prints a stack trace.
  static MutualTlsHandshake from(Path authorityFile, ClusterTls tls) {
    try {
      KeyManager own = tls.keyManager();
      X509TrustManager authorities = tls.clientAuthorities(authorityFile);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(new KeyManager[] {own}, new TrustManager[] {authorities}, null);
      return new MutualTlsHandshake(context, authorities);
    } catch (IllegalArgumentException | GeneralSecurityException unfit) {
      throw new ConfigurationException(
          "Cannot use " + OpaxServerSettings.CLIENT_CA + ": " + unfit.getMessage());
    }
  }

  /** {@code then} gets the client's certificate, or nothing if it is refused. */
  void demand(Channel channel, Consumer<Optional<X509Certificate>> then) {
    SSLEngine engine = context.createSSLEngine();
    engine.setUseClientMode(false);
    engine.setNeedClientAuth(true);
    engine.setEnabledProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    SslHandler tls = new SslHandler(engine);
    channel.pipeline().addFirst(tls);
    var unused =
        tls.handshakeFuture()
            .addListener(
                done -> then.accept(done.isSuccess() ? verified(engine) : Optional.empty()));
    channel.read();
  }

  /** Checks the chain anew, because a resumed session has skipped the handshake's check. */
  private Optional<X509Certificate> verified(SSLEngine engine) {
    try {
      Certificate[] shown = engine.getSession().getPeerCertificates();
      X509Certificate[] chain = Arrays.copyOf(shown, shown.length, X509Certificate[].class);
      authorities.checkClientTrusted(chain, chain[0].getPublicKey().getAlgorithm());
      return Optional.of(chain[0]);
    } catch (SSLPeerUnverifiedException | CertificateException refused) {
      return Optional.empty();
    }
  }
}
