/** The gRPC endpoints, and what makes Vert.x's gRPC server keep gRPC's contract. */
@NullMarked
package dev.earshot.peer.grpc;

import org.jspecify.annotations.NullMarked;
