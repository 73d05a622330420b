/** Seeded runs: growth, traffic, crashes, random faults and churn traces. */
@NullMarked
package dev.earshot.sim.scenario;

import org.jspecify.annotations.NullMarked;
