package io.github.dnsdiscovery.spring.internal.routing;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.internal.routing.ServiceHosts.Match;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServiceHostsTest {

    @Test
    void findGivesTheNameAndPositionOfEveryHost() {
        assertThat(ServiceHosts.find("amqp://u@My_mq-1.DISCOVERED:5672,b.discovered./vhost"))
                .containsExactly(new Match("My_mq-1", 9, 27), new Match("b", 33, 46));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "a.discovered.example.com",
                "a.b.discovered",
                "a.discovered-x",
                "a.discovered2",
                ".discovered",
                "${discovered.a.host}"
            })
    void findIgnoresPartOfALongerName(String text) {
        assertThat(ServiceHosts.find(text)).isEmpty();
    }
}
