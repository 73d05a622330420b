/** The operator's start, configuration and metrics. */
@NullMarked
package dev.earshot.operator;

import org.jspecify.annotations.NullMarked;
