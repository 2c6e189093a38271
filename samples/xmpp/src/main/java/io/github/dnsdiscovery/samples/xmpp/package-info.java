/** An XMPP login that follows DNS. */
@NullMarked
package io.github.dnsdiscovery.samples.xmpp;

import org.jspecify.annotations.NullMarked;
