/** TCP connections to endpoints: the connect loop, the probes, and the sockets of a client's socket factory. */
@NullMarked
package io.github.dnsdiscovery.internal.socket;

import org.jspecify.annotations.NullMarked;
