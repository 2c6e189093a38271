/** Load balancing for {@code RestClient} and {@code RestTemplate}, without Spring Cloud. */
@NullMarked
package io.github.dnsdiscovery.spring.http;

import org.jspecify.annotations.NullMarked;
