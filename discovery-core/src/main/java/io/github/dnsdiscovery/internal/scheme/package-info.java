/** What a lookup scheme is, and what several of them share. A scheme owns no thread, socket or clock. */
@NullMarked
package io.github.dnsdiscovery.internal.scheme;

import org.jspecify.annotations.NullMarked;
