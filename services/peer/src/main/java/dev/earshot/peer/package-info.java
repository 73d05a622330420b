/**
 * The peer service: Quarkus around the runtime. It adds the configuration, authentication, and the
 * gRPC, HTTP and OPAX ports.
 */
@NullMarked
package dev.earshot.peer;

import org.jspecify.annotations.NullMarked;
