package io.github.dnsdiscovery.spring.test.examples;

import org.springframework.stereotype.Component;
import org.springframework.web.client.RestClient;

@Component
public class OrdersClient {

    private final RestClient client;

    OrdersClient(RestClient.Builder builder) {
        this.client = builder.baseUrl("http://orders.discovered").build();
    }

    public String status() {
        return client.get().uri("/status").retrieve().body(String.class);
    }
}
