/** All that the Spring Boot starter needs of the core beyond its public types. No integration needs it. */
@NullMarked
package io.github.dnsdiscovery.internal.starter;

import org.jspecify.annotations.NullMarked;
