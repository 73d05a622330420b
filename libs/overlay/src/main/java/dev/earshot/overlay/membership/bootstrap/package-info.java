/** The bootstrap directory's rules, shared by the service and the simulator. */
@NullMarked
package dev.earshot.overlay.membership.bootstrap;

import org.jspecify.annotations.NullMarked;
