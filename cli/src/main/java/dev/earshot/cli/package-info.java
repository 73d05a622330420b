/** The earshot command: one class for each subcommand. */
@NullMarked
package dev.earshot.cli;

import org.jspecify.annotations.NullMarked;
