/**
 * The types that a Spring application uses to inject one service, with {@link
 * io.github.dnsdiscovery.spring.Discovered}, or all of them.
 */
@NullMarked
package io.github.dnsdiscovery.spring;

import org.jspecify.annotations.NullMarked;
