/**
 * The delivery rule: topics, audiences and filters. Parsers throw {@link
 * dev.earshot.model.Refusal}. Every public type but the index is immutable.
 */
@NullMarked
package dev.earshot.model.match;

import org.jspecify.annotations.NullMarked;
