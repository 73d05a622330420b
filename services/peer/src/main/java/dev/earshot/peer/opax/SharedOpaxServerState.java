package dev.earshot.peer.opax;

import dev.earshot.runtime.loop.PeerEventLoop;

/** What all connections to the OPAX port share. */
record SharedOpaxServerState(
    PeerEventLoop loop,
    BackgroundXmlProcessor worker,
    MessageTranslator translator,
    UnsentBytesBudget backlog,
    OpaxServerMetrics metrics) {}
