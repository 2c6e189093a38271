/** {@code xmpp://}: SRV with direct TLS (RFC 6120, XEP-0368), and XEP-0156's TXT records and host-meta. */
@NullMarked
package io.github.dnsdiscovery.internal.scheme.xmpp;

import org.jspecify.annotations.NullMarked;
