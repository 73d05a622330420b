/**
 * Reads text and tables as people save them. What had to be assumed is noted, and what is ambiguous
 * is refused, each with the file, the line and the cause.
 */
@NullMarked
package dev.earshot.files;

import org.jspecify.annotations.NullMarked;
