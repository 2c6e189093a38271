/** RestClient and RestTemplate. */
@NullMarked
package io.github.dnsdiscovery.spring.internal.http;

import org.jspecify.annotations.NullMarked;
