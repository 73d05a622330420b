package dev.earshot.cli;

import dev.earshot.v1.Route;
import dev.earshot.v1.RouteHop;
import java.util.List;
import java.util.Locale;

/** Pieces of output text that several commands share. */
final class SharedOutputText {
  static final String INCOMPLETE =
      " (incomplete: others may have been missed; see `earshot status`)";

  private SharedOutputText() {}

  /** As in {@code 1 peer} and {@code 1,200 peers}. */
  static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }

  /** A clause to add to a line, or nothing if there are no names. */
  static String listing(String label, List<String> names) {
    return names.isEmpty() ? "" : "; " + label + ": " + String.join(", ", names);
  }

  /** A line for each hop, to follow the receipt or the summary. */
  static String hops(Route route) {
    StringBuilder lines = new StringBuilder();
    for (RouteHop hop : route.getHopsList()) {
      String from = hop.getFrom().isEmpty() ? "" : hop.getFrom() + " -> ";
      lines.append("\n  hop ").append(hop.getDepth()).append(": ").append(from).append(hop.getTo());
      lines.append(", ").append(count(hop.getMembers(), "member"));
    }
    return lines + (route.getTruncated() ? "\n  and more" : "");
  }
}
