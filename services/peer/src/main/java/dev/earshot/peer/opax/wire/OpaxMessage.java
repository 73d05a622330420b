package dev.earshot.peer.opax.wire;

/**
 * One OPAX message: its envelope and its body.
 *
 * @param from the address that the sender claims, which is never dialled
 * @param space a URI
 * @param timestamp in milliseconds since 1970
 * @param uuid in lower case
 */
public record OpaxMessage(
    String from, String space, long timestamp, String uuid, MessageBody body) {}
