/** Keeps a dependency's message bundle out of the application's way. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.messages;

import org.jspecify.annotations.NullMarked;
