/** Sampling, W3C trace contexts, and the spans that the services have in common. */
@NullMarked
package dev.earshot.kit.trace;

import org.jspecify.annotations.NullMarked;
