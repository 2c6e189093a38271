/** What the client and the seed of Lightning's BOLT #10 share. */
@NullMarked
package io.github.dnsdiscovery.internal.bolt;

import org.jspecify.annotations.NullMarked;
