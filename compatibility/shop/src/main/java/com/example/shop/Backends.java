package com.example.shop;

import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import org.springframework.web.client.RestClient;
/** Asks the server behind each service for its name. */
@Component
class Backends {

private final RestClient orders;
private final JdbcClient jdbc;

Backends(RestClient.Builder builder, JdbcClient jdbc) {
this.orders = builder.baseUrl("http://orders.discovered").build();
this.jdbc = jdbc;
}

String orders() {
return orders.get().uri("/name").retrieve().body(String.class);
}

String database() {
return jdbc.sql("select lower(database())").query(String.class).single();
}
}
