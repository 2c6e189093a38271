/** UDP and TCP sockets to one name server. */
@NullMarked
package io.github.dnsdiscovery.internal.client.transport;

import org.jspecify.annotations.NullMarked;
