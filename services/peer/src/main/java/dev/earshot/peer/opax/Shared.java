package dev.earshot.peer.opax;

import dev.earshot.peer.loop.Loop;

/** What a port's connections have in common. */
record Shared(
    Loop loop, XmlWorker worker, Translator translator, Backlog backlog, PortMetrics metrics) {}
