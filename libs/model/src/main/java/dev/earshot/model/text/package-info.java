/** The text that users write and read: times, JSON, XML encodings and label files. */
@NullMarked
package dev.earshot.model.text;

import org.jspecify.annotations.NullMarked;
