/** The custom resources. The CRDs are generated from these types, defaults included. */
@NullMarked
package dev.earshot.operator.resource;

import org.jspecify.annotations.NullMarked;
