/**
 * Reads the files under {@code resources/console}, for the web console and the simulator's report.
 */
@NullMarked
package dev.earshot.console;

import org.jspecify.annotations.NullMarked;
