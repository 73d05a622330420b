/**
 * The public API without its transport. gRPC, HTTP and OPAX all call these classes, which check
 * permissions and limits.
 */
@NullMarked
package dev.earshot.runtime.api;

import org.jspecify.annotations.NullMarked;
