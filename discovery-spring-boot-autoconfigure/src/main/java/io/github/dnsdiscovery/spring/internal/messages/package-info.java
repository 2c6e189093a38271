/** Keeps dnsjava's message bundle from being taken for the application's. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.messages;

import org.jspecify.annotations.NullMarked;
