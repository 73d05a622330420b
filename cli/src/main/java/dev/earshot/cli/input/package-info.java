/** Reads users' files. An error names the file, the line and the cause. */
@NullMarked
package dev.earshot.cli.input;

import org.jspecify.annotations.NullMarked;
