/**
 * The bootstrap directory service: stores peers' leases in a database, and serves them over gRPC.
 * It also hosts the manager of managed hypercubes.
 */
@NullMarked
package dev.earshot.bootstrap;

import org.jspecify.annotations.NullMarked;
