/** Keeps the space directory in step with each {@code Space}. */
@NullMarked
package dev.earshot.operator.space;

import org.jspecify.annotations.NullMarked;
