/** JMH benchmarks. */
@NullMarked
package dev.earshot.bench.micro;

import org.jspecify.annotations.NullMarked;
