/** Gives a test a name server of its own. Start with {@link io.github.dnsdiscovery.spring.test.AutoConfigureTestDns}. */
@NullMarked
package io.github.dnsdiscovery.spring.test;

import org.jspecify.annotations.NullMarked;
