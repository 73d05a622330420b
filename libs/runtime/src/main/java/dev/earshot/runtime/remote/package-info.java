/**
 * gRPC channels, and clients of the bootstrap directory, the space directory and the sync cache
 * that fail over between replicas.
 */
@NullMarked
package dev.earshot.runtime.remote;

import org.jspecify.annotations.NullMarked;
