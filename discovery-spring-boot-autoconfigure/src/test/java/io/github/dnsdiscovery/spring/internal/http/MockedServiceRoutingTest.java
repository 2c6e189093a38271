package io.github.dnsdiscovery.spring.internal.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.spring.DiscoveredServices;
import io.github.dnsdiscovery.spring.http.DiscoveryInterceptor;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpMethod;
import org.springframework.mock.http.client.MockClientHttpRequest;
import org.springframework.mock.http.client.MockClientHttpResponse;

class MockedServiceRoutingTest {

    private final DiscoveredService orders = mock(DiscoveredService.class);

    private List<URI> send(String url) throws IOException {
        DiscoveredServices services = mock(DiscoveredServices.class);
        when(services.get("orders")).thenReturn(orders);
        when(services.all()).thenReturn(Map.of("orders", orders));
        List<URI> sent = new ArrayList<>();
        new DiscoveryInterceptor(services)
                .intercept(new MockClientHttpRequest(HttpMethod.GET, url), new byte[0], (request, body) -> {
                    sent.add(request.getURI());
                    return new MockClientHttpResponse();
                });
        return sent;
    }

    @ParameterizedTest
    @ValueSource(strings = {"http://orders.discovered/x", "http://orders/x"})
    void aRequestForAMockIsLeftAsItWasWritten(String url) throws IOException {
        assertThat(send(url)).containsExactly(URI.create(url));
    }
}
