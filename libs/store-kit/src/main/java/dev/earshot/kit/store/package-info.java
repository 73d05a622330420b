/** A service's database: group commit, snapshot reads, health and metrics. */
@NullMarked
package dev.earshot.kit.store;

import org.jspecify.annotations.NullMarked;
