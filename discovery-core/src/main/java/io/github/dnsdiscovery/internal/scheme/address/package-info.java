/** {@code dns://}: address records with a fixed port. */
@NullMarked
package io.github.dnsdiscovery.internal.scheme.address;

import org.jspecify.annotations.NullMarked;
