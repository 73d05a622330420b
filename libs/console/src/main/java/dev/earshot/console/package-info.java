/** Hands out the files under {@code resources/console}: one by one, or joined into a report. */
@NullMarked
package dev.earshot.console;

import org.jspecify.annotations.NullMarked;
