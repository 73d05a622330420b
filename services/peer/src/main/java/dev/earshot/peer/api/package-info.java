/** What the gRPC and HTTP APIs share. */
@NullMarked
package dev.earshot.peer.api;

import org.jspecify.annotations.NullMarked;
