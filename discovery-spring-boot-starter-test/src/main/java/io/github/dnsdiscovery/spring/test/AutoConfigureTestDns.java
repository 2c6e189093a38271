package io.github.dnsdiscovery.spring.test;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives a {@code @SpringBootTest} or a test slice a name server of its own, and a {@link TestDns} bean to control it.
 *
 * <p>Every service asks that name server and no other. A service starts without endpoints, even if it is required, unless the
 * property {@code discovery.test.endpoints.NAME} or the records in {@code discovery.embedded.zones} give it some. The
 * settings {@code dns.enabled}, {@code dns.servers}, {@code dns.dnssec}, {@code fallback}, {@code check-interval}, {@code
 * remove-after} and {@code snapshot} are ignored.
 *
 * <p>Each test method begins with the state that the context had when it started. Test methods that share a cached context
 * run one at a time, even if parallel execution is enabled.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Inherited
public @interface AutoConfigureTestDns {}
