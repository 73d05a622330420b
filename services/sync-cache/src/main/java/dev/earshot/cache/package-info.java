/** The sync cache: a log of retained messages for each space. */
@NullMarked
package dev.earshot.cache;

import org.jspecify.annotations.NullMarked;
