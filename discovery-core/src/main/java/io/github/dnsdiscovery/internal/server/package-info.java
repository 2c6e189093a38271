/** The one DNS server, on UDP and TCP, and its responder for zone files. */
@NullMarked
package io.github.dnsdiscovery.internal.server;

import org.jspecify.annotations.NullMarked;
