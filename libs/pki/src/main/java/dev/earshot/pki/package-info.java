/** Issues X.509 certificates, and writes them as PEM. */
@NullMarked
package dev.earshot.pki;

import org.jspecify.annotations.NullMarked;
