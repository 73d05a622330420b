/**
 * How a cluster's processes call each other over gRPC: addresses, the headers that name a cluster
 * and a protocol version, and refusals as statuses. Nothing in this module needs Quarkus.
 */
@NullMarked
package dev.earshot.rpc;

import org.jspecify.annotations.NullMarked;
