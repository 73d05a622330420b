/** OpenTelemetry spans of joins, and of the steps that a space's node reports. */
@NullMarked
package dev.earshot.runtime.trace;

import org.jspecify.annotations.NullMarked;
