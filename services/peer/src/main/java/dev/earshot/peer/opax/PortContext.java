package dev.earshot.peer.opax;

import dev.earshot.runtime.loop.PeerEventLoop;

/** What all connections to the OPAX port share. */
record PortContext(
    PeerEventLoop loop,
    XmlWorker worker,
    MessageTranslator translator,
    OutputBacklog backlog,
    PortMetrics metrics) {}
