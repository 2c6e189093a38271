/** DNSSEC validation. */
@NullMarked
package io.github.dnsdiscovery.internal.client.dnssec;

import org.jspecify.annotations.NullMarked;
