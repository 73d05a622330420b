package dev.earshot.overlay;

/** How much a node holds just now. */
public record NodeStats(int subscriptions, int advertisements, int links, long outboxBytes) {}
