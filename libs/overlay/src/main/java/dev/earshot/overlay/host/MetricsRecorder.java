package dev.earshot.overlay.host;

/** Receives a node's counter increments, which the host exports as metrics. */
public interface MetricsRecorder {
  void add(Counter counter, long amount);

  /** Everything that is counted. */
  enum Counter {
    PUBLISHED("Messages accepted from this peer's publishers"),
    DELIVERED("Messages that a subscription's queue took"),
    DROPPED("Messages dropped from a subscription's full queue"),
    EXPIRED("Messages discarded because their validity ended"),
    FORWARDED("Parcels passed to another peer"),
    RESENT("Parcels that their origin sent again"),
    ABANDONED("Messages that their origin stopped holding for peers in doubt"),
    FLOODED("Messages and queries sent over the backbone because the topology was under repair"),
    REBUILDS("Times that this peer had the topology built again from nothing"),
    GAPS("Gap events"),
    QUERIES("Queries started on this peer"),
    LAPSES("Times that this peer gave up on a silent part of the overlay");

    private final String description;

    Counter(String description) {
      this.description = description;
    }

    public String description() {
      return description;
    }
  }
}
