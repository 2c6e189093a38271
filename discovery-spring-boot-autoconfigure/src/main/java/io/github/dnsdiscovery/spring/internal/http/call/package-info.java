/** The rules of one HTTP call to a service, whichever client makes it. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.http.call;

import org.jspecify.annotations.NullMarked;
