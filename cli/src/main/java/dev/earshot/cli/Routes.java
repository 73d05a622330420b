package dev.earshot.cli;

import dev.earshot.v1.Route;
import dev.earshot.v1.RouteHop;

/** The way that a message or a query went, as text. */
final class Routes {
  private Routes() {}

  /** A line for each hop, to follow the receipt or the summary. */
  static String lines(Route route) {
    StringBuilder lines = new StringBuilder();
    for (RouteHop hop : route.getHopsList()) {
      String from = hop.getFrom().isEmpty() ? "" : hop.getFrom() + " -> ";
      lines.append("\n  hop ").append(hop.getDepth()).append(": ").append(from).append(hop.getTo());
      lines.append(", ").append(Subcommand.count(hop.getMembers(), "member"));
    }
    return lines + (route.getTruncated() ? "\n  and more" : "");
  }
}
