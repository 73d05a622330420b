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

/** Refuses, on every route, what a foreign web page asks for through the user's browser. */
@Singleton
final class CrossSiteRequestFilter {
  private static final Set<String> CONSOLE_PATHS = Set.of("/", "/console", "/console/");

  private final List<String> allowedHosts;
  private final boolean checksHost;

  CrossSiteRequestFilter(
      @ConfigProperty(name = "quarkus.http.host") String listeningOn,
      @ConfigProperty(name = "earshot.allowed-hosts") Optional<List<String>> allowedHosts) {
    this.allowedHosts = allowedHosts.orElse(List.of()).stream().map(String::strip).toList();
    // Elsewhere a service cannot know its names, unless it is told them.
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
      RefusalResponses.send(context.request(), new Refusal(Refusal.Kind.FORBIDDEN, objection));
    }
  }

  private @Nullable String objection(HttpServerRequest request) {
    HostAndPort own = request.authority();
    // A page can have its own name resolve to this address, but has no certificate for it here.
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

  /** A link may lead to the console, which only reads until its user acts, and is in no frame. */
  private static boolean opensConsole(HttpServerRequest request) {
    return request.method().equals(HttpMethod.GET)
        && "document".equals(request.getHeader("Sec-Fetch-Dest"))
        && CONSOLE_PATHS.contains(request.path());
  }

  /** No name server has a say in an IP address or in {@code localhost}. */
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
