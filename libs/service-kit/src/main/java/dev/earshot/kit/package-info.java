/**
 * What the Quarkus services share: configuration and beans for TLS and tracing, the checks on who
 * may reach a port, and refusals as HTTP responses.
 */
@NullMarked
package dev.earshot.kit;

import org.jspecify.annotations.NullMarked;
