/** Fetches host-meta documents over HTTPS. */
@NullMarked
package io.github.dnsdiscovery.internal.client.https;

import org.jspecify.annotations.NullMarked;
