/** The public gRPC API. */
@NullMarked
package dev.earshot.peer.grpc;

import org.jspecify.annotations.NullMarked;
