/** The bootstrap directory: the registry's leases in a database, served over gRPC. */
@NullMarked
package dev.earshot.bootstrap;

import org.jspecify.annotations.NullMarked;
