/**
 * The delivery rule: topics, audiences and filters. Parsers throw {@link
 * dev.earshot.overlay.input.Refusal}. Every public type but the index is immutable.
 */
@NullMarked
package dev.earshot.overlay.match;

import org.jspecify.annotations.NullMarked;
