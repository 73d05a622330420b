/** The systems under test, and the load that is put on them. */
@NullMarked
package dev.earshot.bench.harness;

import org.jspecify.annotations.NullMarked;
