package io.github.dnsdiscovery.spring.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.PropertySource;
import org.springframework.mock.env.MockEnvironment;

class ServiceDeclarationsTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "snapshot.wait=2s;http.enabled=false;cloud.refresh-scope=true;embedded.zones=a,b;mongodb.service=db",
                "dns.search=;dns.servers[0]=a;dns.servers[1]=b;dns.dnssec.require-signed=on",
                "services.db.retry=safe;services.db.optional=true;services.db.port=1;services.db.fallback=a:1;services.db.dns.timeout=1s",
                "services.db.port=;services.db.fallback=;snapshot.wait=",
                "services.other.uri=b;services.other.dns.dnssec.trust-anchors[0]=c"
            })
    void theSettingsAreThoseThatBootWouldBind(String lines) {
        MockEnvironment environment = new MockEnvironment().withProperty("discovery.services.db.uri", "a");
        Stream.of(lines.split(";"))
                .filter(line -> !line.isEmpty())
                .map(line -> line.split("=", -1))
                .forEach(line -> environment.setProperty("discovery." + line[0], line[1]));
        assertThat(ServiceDeclarations.in(environment).bind())
                .isEqualTo(Binder.get(environment).bindOrCreate("discovery", DiscoveryProperties.class));
    }

    @Test
    void aValueThatBootCannotBindIsRefused() {
        MockEnvironment environment = new MockEnvironment().withProperty("discovery.http.enabled", "");
        assertThatThrownBy(() -> Binder.get(environment).bindOrCreate("discovery", DiscoveryProperties.class))
                .isInstanceOf(BindException.class);
        assertThatThrownBy(ServiceDeclarations.in(environment)::bind)
                .hasMessageContaining("discovery.http.enabled is invalid");
    }

    @Test
    void aNonEnumerablePropertySourceIsBoundToo() {
        MockEnvironment environment = new MockEnvironment().withProperty("discovery.services.db.uri", "a");
        environment.getPropertySources().addLast(new PropertySource<>("vault") {
            @Override
            public Object getProperty(String name) {
                return name.equals("discovery.services.db.fallback[0]") ? "b:1" : null;
            }
        });
        assertThat(ServiceDeclarations.in(environment)
                        .bind()
                        .services()
                        .get("db")
                        .fallback())
                .containsExactly("b:1");
    }
}
