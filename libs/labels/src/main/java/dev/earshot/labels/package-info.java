/** A pod's labels, as the Kubernetes downward API writes them. */
@NullMarked
package dev.earshot.labels;

import org.jspecify.annotations.NullMarked;
