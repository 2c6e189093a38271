/**
 * Gives each call its address, from the current route table, and passes what the client reports on to the health of that
 * address. This code runs on the caller's thread and never blocks. Waiting for DNS goes through the event loop.
 */
@NullMarked
package io.github.dnsdiscovery.internal.routing;

import org.jspecify.annotations.NullMarked;
