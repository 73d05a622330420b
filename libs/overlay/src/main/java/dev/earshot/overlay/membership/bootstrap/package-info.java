/**
 * The bootstrap directory's rules for leasing hypercube positions. The service and the simulator
 * run the same rules over different stores.
 */
@NullMarked
package dev.earshot.overlay.membership.bootstrap;

import org.jspecify.annotations.NullMarked;
