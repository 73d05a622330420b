/**
 * The seeded scenarios of {@code earshot sim}: traffic, mass crashes, churn traces and random
 * faults.
 */
@NullMarked
package dev.earshot.sim.scenario;

import org.jspecify.annotations.NullMarked;
