/** The addresses of a service's targets, when they are asked for again, and warnings about them. */
@NullMarked
package io.github.dnsdiscovery.internal.address;

import org.jspecify.annotations.NullMarked;
