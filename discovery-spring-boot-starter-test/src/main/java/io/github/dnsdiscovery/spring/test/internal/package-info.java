/** The name server of a test, and its link to Spring's TestContext framework. Applications must not use these types. */
@NullMarked
package io.github.dnsdiscovery.spring.test.internal;

import org.jspecify.annotations.NullMarked;
