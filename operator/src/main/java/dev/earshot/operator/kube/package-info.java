/** What the reconcilers share: writing only what has changed, conditions and events. */
@NullMarked
package dev.earshot.operator.kube;

import org.jspecify.annotations.NullMarked;
