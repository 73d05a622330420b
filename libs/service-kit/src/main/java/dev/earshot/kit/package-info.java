/** What the Quarkus services share: status codes, the protocol check and tracing. */
@NullMarked
package dev.earshot.kit;

import org.jspecify.annotations.NullMarked;
