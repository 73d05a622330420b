package dev.earshot.peer.identity;

import static dev.earshot.rpc.tls.CredentialTextReader.MAX_BYTES;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.earshot.rpc.tls.CredentialTextReader;
import dev.earshot.rpc.tls.TrustedCaCertificates;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/** A key set at an https URL. Both files are read for each fetch, as Kubernetes replaces them. */
final class HttpsKeySource implements KeySource {
  private static final long DEADLINE_SECONDS = 5;

  private final URI url;
  private final @Nullable Path caFile;
  private final @Nullable Path tokenFile;
  private String trusted = "";
  private @Nullable HttpClient client;

  HttpsKeySource(URI url, @Nullable Path caFile, @Nullable Path tokenFile) {
    this.url = url;
    this.caFile = caFile;
    this.tokenFile = tokenFile;
  }

  @Override
  public String read() throws IOException {
    var body = new ByteArrayOutputStream();
    Future<HttpResponse<Void>> fetch =
        client()
            .sendAsync(
                request(),
                BodyHandlers.ofByteArrayConsumer(
                    part ->
                        part.filter(any -> body.size() <= MAX_BYTES).ifPresent(body::writeBytes)));
    try {
      int status = fetch.get(DEADLINE_SECONDS, SECONDS).statusCode();
      if (status != 200) {
        throw new IOException("it answered with status " + status);
      }
    } catch (ExecutionException failed) {
      throw new IOException(String.valueOf(failed.getCause()), failed);
    } catch (TimeoutException late) {
      throw new IOException("it did not answer within " + DEADLINE_SECONDS + " s", late);
    } catch (InterruptedException stopping) {
      Thread.currentThread().interrupt();
      throw new IOException("the peer is stopping", stopping);
    } finally {
      fetch.cancel(true);
    }
    if (body.size() > MAX_BYTES) {
      throw new IOException("it is past the limit of " + MAX_BYTES + " bytes");
    }
    return CredentialTextReader.decode(body.toByteArray());
  }

  /** Without the user and the query, either of which may be a secret. */
  @Override
  public String location() {
    return "https://"
        + url.getHost()
        + (url.getPort() < 0 ? "" : ":" + url.getPort())
        + url.getRawPath();
  }

  private HttpRequest request() throws IOException {
    var request =
        HttpRequest.newBuilder(url).header("Accept", "application/jwk-set+json, application/json");
    if (tokenFile != null) {
      String token = CredentialTextReader.read(tokenFile).strip();
      if (!token.chars().allMatch(each -> each > ' ' && each < 0x7f)) {
        throw new IOException(tokenFile + " does not hold a token");
      }
      request.header("Authorization", "Bearer " + token);
    }
    return request.build();
  }

  /** It follows no redirect, so the token goes nowhere else. */
  private HttpClient client() throws IOException {
    String authorities = caFile == null ? "" : CredentialTextReader.read(caFile);
    if (client == null || !authorities.equals(trusted)) {
      var builder = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1);
      client = (caFile == null ? builder : builder.sslContext(trusting(authorities))).build();
      trusted = authorities;
    }
    return client;
  }

  private SSLContext trusting(String pem) throws IOException {
    try {
      var trust = TrustedCaCertificates.parse(String.valueOf(caFile), pem).pkix();
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, new TrustManager[] {trust}, null);
      return context;
    } catch (GeneralSecurityException | IllegalArgumentException malformed) {
      throw new IOException(caFile + " does not hold certificates in PEM", malformed);
    }
  }
}
