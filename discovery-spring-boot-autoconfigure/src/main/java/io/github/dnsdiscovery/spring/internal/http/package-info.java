/**
 * Adds routing to the {@code RestClient}, {@code RestTemplate} and {@code WebClient} instances that come from Boot's
 * builders.
 */
@NullMarked
package io.github.dnsdiscovery.spring.internal.http;

import org.jspecify.annotations.NullMarked;
