/** Mutual TLS between a cluster's processes, with certificates that change while they run. */
@NullMarked
package dev.earshot.rpc.tls;

import org.jspecify.annotations.NullMarked;
