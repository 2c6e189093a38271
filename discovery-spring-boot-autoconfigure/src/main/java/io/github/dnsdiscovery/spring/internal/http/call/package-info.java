/**
 * The rules of one HTTP call to a service, whichever client makes it: which requests are routed, when a request goes to
 * another address, and what is reported to the router.
 */
@NullMarked
package io.github.dnsdiscovery.spring.internal.http.call;

import org.jspecify.annotations.NullMarked;
