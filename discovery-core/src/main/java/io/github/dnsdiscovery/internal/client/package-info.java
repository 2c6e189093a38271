/** Turns DNS settings into a client, from the parts in the packages below. */
@NullMarked
package io.github.dnsdiscovery.internal.client;

import org.jspecify.annotations.NullMarked;
