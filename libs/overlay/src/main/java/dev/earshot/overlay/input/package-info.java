/** What users write and read: its forms, its limits, and how a request is refused. */
@NullMarked
package dev.earshot.overlay.input;

import org.jspecify.annotations.NullMarked;
