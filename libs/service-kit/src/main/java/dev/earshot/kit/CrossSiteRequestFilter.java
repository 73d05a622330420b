package dev.earshot.kit;

import dev.earshot.model.Refusal;
import io.netty.util.NetUtil;
import io.vertx.core.http.HttpHeaders;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.HostAndPort;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.eclipse.microprofile.config.inject.ConfigProperty;
import org.jspecify.annotations.Nullable;

/**
 * Refuses, on every route, the requests that another site's page makes through the user's browser:
 * cross-site requests and DNS rebinding.
 */
@Singleton
final class CrossSiteRequestFilter {
  private static final Set<String> CONSOLE_PATHS = Set.of("/", "/console", "/console/");

  private final List<String> allowedHosts;
  private final boolean checksHost;

  CrossSiteRequestFilter(
      @ConfigProperty(name = "quarkus.http.host") String listeningOn,
      @ConfigProperty(name = "earshot.allowed-hosts") Optional<List<String>> allowedHosts) {
    this.allowedHosts = allowedHosts.orElse(List.of()).stream().map(String::strip).toList();
    // Off loopback, a service cannot know its own host names unless they are configured.
    checksHost = allowedHosts.isPresent() || ListenAddressCheck.isLoopback(listeningOn);
  }

  void install(@Observes Router router) {
    router.route().order(Integer.MIN_VALUE).handler(this::guard);
  }

  private void guard(RoutingContext context) {
    String objection = objection(context.request());
    if (objection == null) {
      context.next();
    } else {
      RefusalResponseWriter.send(context.request(), new Refusal(Refusal.Kind.FORBIDDEN, objection));
    }
  }

  private @Nullable String objection(HttpServerRequest request) {
    HostAndPort own = request.authority();
    // DNS rebinding points a foreign name at this address. Over TLS the browser catches that
    // itself.
    if (checksHost && !request.isSSL() && own != null && !isOwnName(own.host())) {
      return "requests for the host %s are not allowed; add it to earshot.allowed-hosts"
          .formatted(own.host());
    }
    String origin = request.getHeader(HttpHeaders.ORIGIN);
    if (origin != null && (own == null || !isOwnOrigin(origin, own))) {
      return "requests from the origin " + origin + " are not allowed";
    }
    // An image or a link sends no Origin, and could still open a subscription.
    String site = request.getHeader("Sec-Fetch-Site");
    return site == null
            || site.equals("same-origin")
            || site.equals("none")
            || opensConsole(request)
        ? null
        : "requests from another site's page are not allowed";
  }

  /**
   * Another site may link to the console, which changes nothing until its user acts, and cannot be
   * framed.
   */
  private static boolean opensConsole(HttpServerRequest request) {
    return request.method().equals(HttpMethod.GET)
        && "document".equals(request.getHeader("Sec-Fetch-Dest"))
        && CONSOLE_PATHS.contains(request.path());
  }

  /** IP addresses and {@code localhost} are safe, as DNS cannot rebind them. */
  private boolean isOwnName(String host) {
    return NetUtil.isValidIpV4Address(host)
        || host.equalsIgnoreCase("localhost")
        || NetUtil.isValidIpV6Address(host)
        || allowedHosts.stream().anyMatch(host::equalsIgnoreCase);
  }

  private static boolean isOwnOrigin(String origin, HostAndPort own) {
    String authority = own.port() < 0 ? own.host() : own.host() + ":" + own.port();
    return origin.equalsIgnoreCase("http://" + authority)
        || origin.equalsIgnoreCase("https://" + authority);
  }
}
