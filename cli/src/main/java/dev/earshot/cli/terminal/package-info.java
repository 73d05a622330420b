/** The standard streams: which are terminals, colour, and progress. */
@NullMarked
package dev.earshot.cli.terminal;

import org.jspecify.annotations.NullMarked;
