/** TCP connections: the loop that tries one address after another, the sockets of a socket factory, and the connect of a probe. */
@NullMarked
package io.github.dnsdiscovery.internal.socket;

import org.jspecify.annotations.NullMarked;
