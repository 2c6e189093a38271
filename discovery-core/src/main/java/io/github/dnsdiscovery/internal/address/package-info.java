/** The addresses of a service's targets. */
@NullMarked
package io.github.dnsdiscovery.internal.address;

import org.jspecify.annotations.NullMarked;
