/**
 * The sync cache service: stores a log of retained messages for each space, and serves it over
 * gRPC.
 */
@NullMarked
package dev.earshot.cache;

import org.jspecify.annotations.NullMarked;
