package dev.earshot.peer.opax.wire;

/**
 * One document.
 *
 * @param from the sender's own account of its address, which is never dialled
 * @param space a URI
 * @param timestamp in milliseconds since 1970
 * @param uuid in lower case
 */
public record OpaxMessage(String from, String space, long timestamp, String uuid, Body body) {}
