/** What a Spring application injects: {@link io.github.dnsdiscovery.spring.Discovered} services and their registry. */
@NullMarked
package io.github.dnsdiscovery.spring;

import org.jspecify.annotations.NullMarked;
