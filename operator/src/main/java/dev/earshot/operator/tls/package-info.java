/** The cluster's certificate: issuing and renewing it, and publishing its CAs. */
@NullMarked
package dev.earshot.operator.tls;

import org.jspecify.annotations.NullMarked;
