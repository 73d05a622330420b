package dev.earshot.overlay;

/**
 * A snapshot of one space on one peer, for metrics: its members, its links, and the bytes in its
 * outbox.
 */
public record NodeStats(int subscriptions, int advertisements, int links, long outboxBytes) {}
